//go:build browser

package report

import (
	"context"
	_ "embed"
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

// onlyDejaVu is a font configuration without Liberation or Arial. DejaVu is much wider than they are.
func onlyDejaVu(t *testing.T) string {
	const fonts = "/usr/share/fonts/truetype/dejavu"
	if _, err := os.Stat(fonts); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "fonts.conf")
	if err := os.WriteFile(path, fmt.Appendf(nil, "<fontconfig><dir>%s</dir><cachedir>%s</cachedir></fontconfig>", fonts, filepath.Dir(path)), 0o644); err != nil {
		t.Fatal(err)
	}
	return "FONTCONFIG_FILE=" + path
}

func startBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1200, 900), chromedp.Env(onlyDejaVu(t)),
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
		return frame.width > 100 && frame.height > 50 && texts.length > 0 && texts.every(t => inside(t.getBoundingClientRect())) &&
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

// faultsOfText lists the visible texts that overlap, are cut off or are too small to read.
//
//go:embed testdata/faults.js
var faultsOfText string

func (b *browser) resize(t *testing.T, width int64) {
	t.Helper()
	if err := chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800)); err != nil {
		t.Fatal(err)
	}
}

func TestBrowserFindsAllTextLegible(t *testing.T) {
	b, docs := startBrowser(t), thirtyNodes()
	docs["one"], docs["hostile"] = withPaths("one", 3, []string{"link"}, []string{"link"}), hostile()
	for name, doc := range docs {
		t.Run(name, func(t *testing.T) {
			dir, _ := save(t, doc)
			b.open(t, filepath.Join(dir, pageFile))
			for _, width := range []int64{1200, 360} {
				b.resize(t, width)
				if faults := evaluate[[]string](t, b, faultsOfText); len(faults) > 0 {
					t.Errorf("at a width of %d: %q", width, faults[:min(10, len(faults))])
				}
				const size = `[...document.querySelectorAll(".network")].filter(n => n.checkVisibility()).
					flatMap(n => [n.getBoundingClientRect().height, n.querySelectorAll(".box").length])`
				if got := evaluate[[]float64](t, b, size); len(got) != 2 || got[0] > 800 || int(got[1]) != len(doc.Points[0].Loads) {
					t.Errorf("at a width of %d, the network's height and nodes are %v", width, got)
				}
			}
		})
	}
}

func TestBrowserNoticesIllegibleText(t *testing.T) {
	path := filepath.Join(t.TempDir(), pageFile)
	// Each pair fits in Liberation Sans, but not in DejaVu.
	const page = `<svg width="200" height="90" font-family="Liberation Sans" font-size="20">
		<text y="20">illililli</text><text x="41" y="20">next</text><text x="159" y="50">lillillil</text><text y="80" font-size="4">dust</text></svg>`
	if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
		t.Fatal(err)
	}
	b := startBrowser(t)
	b.open(t, path)
	if got, want := fmt.Sprint(evaluate[[]string](t, b, faultsOfText)), "[illililli overlaps next lillillil is cut off dust is tiny]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The tests above mean something only if a faulty page would be noticed.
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
