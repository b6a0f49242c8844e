//go:build browser

package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/fluidsim/fluidsim/results"
)

// browser is a headless Chromium, and a record of what it complained of or asked for.
type browser struct {
	ctx    context.Context
	mutex  sync.Mutex
	events []string
}

func startBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1200, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium has no sandbox for root
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &browser{ctx: ctx}
	if err := chromedp.Listen(ctx, b.record); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) record(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(event.Request.URL, "data:") {
			b.events = append(b.events, "request for "+filepath.Base(event.Request.URL))
		}
	case *log.EventEntryAdded:
		b.events = append(b.events, "console: "+event.Entry.Text)
	case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown, *cdppage.EventJavascriptDialogOpening:
		b.events = append(b.events, fmt.Sprintf("%T", event))
	}
}

// open shows a file, and returns what happened besides the request for it.
func (b *browser) open(t *testing.T, path string) []string {
	t.Helper()
	if err := chromedp.Do(b.ctx, chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String())); err != nil {
		t.Fatal(err)
	}
	evaluate[bool](t, b, "true") // events that were on their way arrive before the answer
	b.mutex.Lock()
	defer b.mutex.Unlock()
	events := b.events
	b.events = nil
	return slices.DeleteFunc(events, func(e string) bool { return e == "request for "+filepath.Base(path) })
}

func evaluate[T any](t *testing.T, b *browser, script string) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

const (
	// drawnPictures counts those with a size and strokes, and all their text inside.
	drawnPictures = `[...document.querySelectorAll("figure svg")].filter(svg => {
		const frame = svg.getBoundingClientRect();
		const inside = b => b.left >= frame.left - 1 && b.right <= frame.right + 1 && b.top >= frame.top - 1 && b.bottom <= frame.bottom + 1;
		const texts = [...svg.querySelectorAll("text")];
		return frame.width > 100 && frame.height > 100 && texts.length > 0 && texts.every(t => inside(t.getBoundingClientRect())) &&
			[...svg.querySelectorAll("path")].some(p => p.getTotalLength() > 5);
	}).length`
	visibleRows = `[...document.querySelectorAll("#mean_delay tbody tr")].filter(row => row.checkVisibility()).length`
)

func TestBrowserShowsTheReport(t *testing.T) {
	b := startBrowser(t)
	for name, doc := range map[string]*results.Document{"hostile": hostile(), "crowd": crowd(), "sweep": sweep()} {
		t.Run(name, func(t *testing.T) {
			// The page must need no other file.
			dir, _ := save(t, doc)
			if err := os.RemoveAll(filepath.Join(dir, plotFolder)); err != nil {
				t.Fatal(err)
			}
			if events := b.open(t, filepath.Join(dir, pageFile)); len(events) > 0 {
				t.Errorf("opening the page led to %q", events)
			}
			if got, want := evaluate[int](t, b, drawnPictures), 1+len(plotsOf(doc)); got != want {
				t.Errorf("%d pictures are drawn, want the network and the plots: %d", got, want)
			}
			if got := evaluate[string](t, b, `document.querySelector("h1").innerText`); got != doc.Scenario {
				t.Errorf("the heading is %q, want %q", got, doc.Scenario)
			}
			if evaluate[bool](t, b, `document.documentElement.scrollWidth > innerWidth`) {
				t.Error("the page is wider than the window")
			}
			evaluate[bool](t, b, `document.querySelectorAll("details").forEach(d => d.open = true), true`)
			brief := evaluate[int](t, b, visibleRows)
			evaluate[bool](t, b, `document.querySelector("#mean_delay .switch input").click(), true`)
			if all := evaluate[int](t, b, visibleRows); brief == 0 || all <= brief {
				t.Errorf("the switch turns %d rows into %d", brief, all)
			}
		})
	}
}

// The test above means something only if a faulty page would be noticed.
func TestBrowserNoticesAFault(t *testing.T) {
	path := filepath.Join(t.TempDir(), pageFile)
	if err := os.WriteFile(path, []byte(`<img src="missing.png"><svg><path d="M NaN"/></svg>`), 0o644); err != nil {
		t.Fatal(err)
	}
	events := strings.Join(startBrowser(t).open(t, path), "\n")
	if !strings.Contains(events, "request for missing.png") || !strings.Contains(events, "console: Error: <path>") {
		t.Errorf("the browser reported only %q", events)
	}
}
