package traces

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// Go's own formatter writes each date, in each kind of table.
func TestEveryFormOfDate(t *testing.T) {
	zone := time.FixedZone("CET", 3600)
	first := time.Date(2031, 10, 31, 12, 58, 0, 0, zone)
	times := []time.Time{first, first.Add(11 * time.Hour), first.Add(12 * time.Hour), first.Add(100 * time.Hour)}
	layouts := []string{
		time.ANSIC, time.UnixDate, time.RFC1123, time.RFC1123Z, time.RFC850, time.RFC822, time.RubyDate, time.RFC3339Nano, time.Stamp, time.StampMicro,
		"[02/Jan/2006:15:04:05 -0700]", "2006.01.02_15.04.05", "2006-01-02 15:04:05.000 -0700 MST", "Jan _2, 2006 15:04:05.000000000 MST",
	}
	for _, date := range []string{
		"2006-01-02", "2006/1/2", "02.01.2006", "2.1.2006", "02/01/2006", "1/2/2006", "01-02-2006", "1/2/06", "2 Jan 2006", "02-Jan-06",
		"2-Jan-2006", "January 2, 2006", "Jan 2 2006", "2 January 2006", "Monday, January 2, 2006", "2006-Jan-02", "2. Jan. 2006",
	} {
		for _, clock := range []string{" 15:04", " 15:04:05.000", " 3:04:05 PM", " 3:04pm", ", 15:04:05 MST", "\x00" + "15:04:05", "\x00" + "15:04"} {
			layouts = append(layouts, date+clock)
		}
	}
	for _, layout := range layouts {
		for _, table := range []string{"%[1]s\t%[2]d\n", "%[1]s;%[2]d\n", "%[1]s,%[2]d\n", "\"%[1]s\",%[2]d\n", "%[1]s %[2]d\n", "%[2]d,%[1]s\n"} {
			for _, header := range []string{"", "time,bytes\n"} {
				delimiter := strings.Trim(table, "%[12]sd\"\n")
				text := strings.ReplaceAll(header, ",", delimiter)
				if strings.HasPrefix(table, "%[2]") && header != "" {
					text = "bytes,time\n"
				}
				if strings.Contains(layout, "\x00") { // the date has a column of its own
					if delimiter == "," && strings.Contains(layout, ",") || table[0] == '"' {
						continue
					}
					text = strings.Replace(text, "time", "date"+delimiter+"time", 1)
				}
				for _, at := range times {
					text += fmt.Sprintf(table, strings.ReplaceAll(at.Format(layout), "\x00", delimiter), 1500)
				}
				trace, err := decodeBytes([]byte(text), Options{})
				if err != nil || fmt.Sprint(trace.Times, trace.Volume()) != "[0 39600 43200 360000] 48000" {
					t.Errorf("%.70q: %v, %.150v", text, trace, err)
				}
			}
		}
	}
}
