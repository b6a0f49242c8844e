package traces

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// reading is a file with the totals worked out for it. If says begins with "!", the file must be
// refused with the rest; otherwise says is in the format or a warning. Without it, there is no warning.
type reading struct {
	text           string
	options        Options
	bytes, seconds float64
	says           string
}

func where(conditions ...string) Options { return Options{Where: conditions} }

func (r reading) data() []byte {
	if data, err := os.ReadFile(filepath.Join("testdata", r.text)); err == nil {
		return data
	}
	return []byte(r.text)
}

func (r reading) check(t *testing.T) {
	t.Helper()
	trace, err := decodeBytes(r.data(), r.options)
	want, refused := strings.CutPrefix(r.says, "!")
	switch {
	case refused && (err == nil || !strings.Contains(err.Error(), want)), !refused && err != nil:
		t.Errorf("%.200q: got %v, %v, want %q", r.text, trace, err, r.says)
	case refused:
	case math.Abs(trace.Volume()/8-r.bytes) > 1e-9*r.bytes || math.Abs(trace.Duration()-r.seconds) > 1e-9*r.seconds:
		t.Errorf("%.200q: %g B in %g s as %s, want %g in %g", r.text, trace.Volume()/8, trace.Duration(), trace.Format, r.bytes, r.seconds)
	case !strings.Contains(trace.Format+fmt.Sprint(trace.Warnings), want), want == "" && trace.Warnings != nil:
		t.Errorf("%.200q: %s, with %q, want %q", r.text, trace.Format, trace.Warnings, want)
	}
}

const day24 = 24 * 3600

var readings = []reading{
	{"gaps.csv", Options{}, 13000, 0.16, ""},
	{"gaps.csv", Options{Gaps: before}, 13000, 0.162, ""},
	{"rates.csv", Options{}, 6e6, 5, ""},
	{"intervals.txt", Options{}, 24000, 4, ""},
	{"serial-dates.csv", Options{}, 11700, 1.0000347, "--time-unit days"},
	{"serial-dates.csv", Options{TimeUnit: "days"}, 11700, 1.0000347 * day24, ""},
	{"events.tr", Options{TimeColumn: "2", SizeColumn: "6"}, 0, 0, "!--where 1=+"},
	{"events.tr", Options{TimeColumn: "2", SizeColumn: "6", Where: []string{"1=+"}}, 1000, 1, "where 1=+"},
	{"events.tr", where("event=r", "type=cbr", "type=tcp"), 1000, 1, ""},
	{"events.tr", where("1=d"), 0, 0, "!no line matches"},
	{"tshark.tsv", Options{}, 400, 1, ""},
	{"day-first.csv", Options{}, 10200, 12 * day24, ""},
	{"day-first.csv", Options{DateOrder: "mdy"}, 0, 0, "!no date in the order mdy"},
	{"tcpdump.txt", Options{}, 300, 1, "payloads"},
	{"two-line-cell.csv", Options{}, 1000, 1, "times in column 1"},
	{"radiotap.pcap", Options{}, 6 * 94, 0.1, "without the radiotap header"},
	{"any.pcap", Options{}, 12 * 60, 0.10002, "--where direction=in or direction=out"},
	{"any.pcap", where("direction=in"), 6 * 60, 0.1, ""},
	{"any.pcap", where("interface=3"), 6 * 60, 0.1, ""},
	{"any.pcap", where("interface=eth0"), 0, 0, "!has interface=2, interface=3"},
	{"offload.pcap", Options{}, 6 * 64294, 0.025, "; the host merged them"},
	{"odd-length.pcap", Options{}, 360, 0.005, ""},
	{"modified.pcap", Options{}, 3000, 2, ""},

	// Gaps
	{"iat_ms,len\n0,100\n30,100\n20.5,100\n", Options{}, 300, 0.0505, ""},
	{"gap,size\n0.3,100\n0.2,100\n", Options{}, 0, 0, "!--gaps"},
	{"0.04 90\n0.041 90\n0.039 90\n0.04 90\n0.038 90\n", Options{}, 0, 0, "!--gaps"},
	{"0.04 90\n0.04 90\n", Options{}, 0, 0, "!--gaps"},
	{"0.04 90\n0.041 90\n0.039 90\n0.04 90\n0.038 90\n", Options{Gaps: none}, 450, 0.003, "sorted"},
	{"0.4 90\n0.1 90\n0.3 90\n0 90\n0.2 90\n", Options{}, 450, 0.4, "--gaps"},
	{"delta,size\n0.1,50\n0.2,50\n0.3,50\n0.4,50\n0.5,50\n0.6,50\n", Options{}, 300, 0.5, ""},
	{"delta,kind,size\n0.5,a,100\n0.25,b,100\n0.5,a,100\n", where("kind=a"), 200, 0.75, ""},
	{"1 100\n-1 100\n", Options{Gaps: after}, 0, 0, "!negative"},

	// Rates and intervals
	{"0.0 1.5\n0.5 0.7\n1.5 1.1\n", Options{}, 0, 0, "!--size-unit Mbit/s"},
	{"0.0 1.5\n0.5 0.7\n1.5 1.1\n", Options{SizeUnit: "Mbps"}, (0.75 + 0.7 + 1.1) / 8e-6, 2.5, ""},
	{"0.0 1.5\n0.5 0.7\n1.5 1.1\n", Options{SizeUnit: "Mbit/s", Spread: before}, (0.75 + 0.35 + 1.1) / 8e-6, 2, ""},
	{"0.0 1500.5\n0.5 700\n", Options{}, 2200.5, 0.5, "fraction of a byte"},
	{"time,throughput\n0,8\n1,8\n", Options{}, 0, 0, "!rate without a unit"},
	{"time,packets\n0,8\n1,8\n", Options{}, 0, 0, "!counts packets"},
	{"time,bytes,kbps\n0.5,100,8\n1,100,8\n", Options{}, 200, 0.5, ""},
	{"t,B/s\n0.5,100\n0.5,300\n1.5,50\n", Options{}, 250, 2, "averaged"},
	{"duration_ms,bandwidth_kbps\n500,80\n1500,8\n", Options{}, 6500, 2, ""},
	{"start,end,bytes\n0,2,100\n3,4.5,300\n", Options{}, 400, 4.5, ""},
	{"start,end,bytes\n0,2,100\n1,4.5,300\n", Options{}, 400, 4.5, "overlap"},
	{"start,duration,bytes\n0,2,100\n3,1.5,300\n", Options{}, 0, 0, "!--time-column"},
	{"Interval start,Bytes\n0,100\n0.5,300\n", Options{}, 400, 1, ""},
	{"======\n| IO Statistics |\n| Duration: 1.400000 secs |\n| Interval: 1 secs |\n|  |1   |\n| Interval | Frames | Bytes |\n|----|\n" +
		"|  0 <> 1  | 1 | 91 |\n|  1 <> Dur| 2 | 9 |\n======\n", Options{}, 100, 1.4, ""},
	{"| IO Statistics |\n| Time | Frames | Bytes |\n| 23:13:20 | 2 | 333 |\n| 23:13:21 | 2 | 119 |\n", Options{}, 452, 2, ""},

	// Lengths of time that are not the time
	{"sum.start,sum.end,sum.seconds,sum.bytes\n0,1,1,100\n1,1.5,0.5,300\n", Options{}, 400, 1.5, "starts in column 1"},
	{"start,end,transfer_time,bytes\n0,1.5,1.5,100\n2,4,2,100\n5,6,1,100\n", Options{}, 300, 6, "starts in column 1"},
	{"start,seconds,bytes\n0,1.01,100\n1,0.99,100\n2,1.02,100\n", Options{}, 0, 0, "!--time-column"},
	{"start,seconds,bytes\n0,1.05,100\n1,1.04,100\n2,1.01,100\n", Options{}, 0, 0, "!--time-column"},
	{"date,response_time,bytes\n1700000000,1.5,100\n1700000001,1.1,100\n1700000002,1.2,100\n", Options{}, 0, 0, "!--time-column"},
	{"time,range_start,range_end,bytes\n0.5,0,100,100\n1,100,200,100\n2,200,300,100\n", Options{}, 300, 1.5, ""},
	{"seconds,end_to_end_delay,bytes\n0.5,0.1,100\n1,0.2,100\n2,0.3,100\n", Options{}, 300, 1.5, ""},

	// Units
	{"Time (mins),MBytes\n0,1\n0.5,2\n", Options{}, 3e6, 30, ""},
	{"time_msecs,kilobits\n0,8\n500,8\n", Options{}, 2000, 0.5, ""},
	{"TimeMicroSeconds,KiloBytes\n0,1\n500,2\n", Options{}, 3000, 5e-4, ""},
	{"hour,Traffic (GiB)\n0,1\n2,1\n", Options{}, 2 << 30, 7200, ""},
	{"time,kbit-s\n0.5,8\n10.5,8\n", Options{}, 20000, 20, ""},
	{"time (secs.usecs),bytes\n0.000000,100\n0.500000,100\n", Options{}, 200, 0.5, ""},
	{"seconds past the hour,bytes\n0,100\n0.5,100\n", Options{}, 200, 0.5, ""},
	{"s.time_ms,bytes\n0,100\n500,100\n", Options{}, 200, 0.5, ""},
	{"start,end (ms),bytes\n0,500,100\n500,1000,100\n", Options{}, 200, 1, ""},
	{"start_s,end_ms,bytes\n0,500,100\n1,1500,100\n", Options{}, 0, 0, "!one unit"},
	{"time,size\nms,bit\n0,800\n500,800\n", Options{}, 200, 0.5, ""},
	{"Timestamp,Average,Maximum,Unit\n0.5,8,9,Kilobits/Second\n10.5,8,9,Kilobits/Second\n", Options{SizeColumn: "Average"}, 20000, 20, ""},
	{"0.5 8 kbps\n10.5 8 kbps\n", Options{}, 20000, 20, ""},
	{"0.5 900 kbps\n1.5 2 Mbps\n", Options{}, 0, 0, "!the unit changes"},
	{"0.5 900 B\n1.5 2 KiB\n", Options{}, 0, 0, "!the unit changes"},
	{"0.5 1 byte\n1 99 bytes\n", Options{}, 100, 0.5, ""},
	{"0.5 100 B\n1 100 B\n2 100 P\n", Options{}, 300, 1.5, ""},
	{"0.5 100 GB\n1 100 FR\n", Options{}, 200, 0.5, ""},

	// Sizes that are no volumes
	{"time,bit_rate\n0.5,800\n15.5,800\n", Options{}, 0, 0, "!named like a rate"},
	{"time,bit_rate\n0.5,800\n1.5,800\n", Options{}, 200, 1, ""},
	{"time,bit_rate\n0.5,800\n15.5,800\n", Options{SizeUnit: "bit"}, 200, 15, ""},
	{"time,irate(rx_bytes[5m])\n0.5,800\n15.5,800\n", Options{}, 0, 0, "!named like a rate"},
	{"time,Bytes Received/sec\n0.5,100\n15.5,100\n", Options{}, 0, 0, "!--size-unit"},
	{"time,bytesPerMinute\n0.5,100\n300.5,100\n", Options{}, 0, 0, "!--size-unit"},
	{"time,bytesPerMinute\n0.5,100\n300.5,100\n", Options{SizeUnit: "B/min"}, 1000, 600, ""},
	{"time,bytes/5 min\n0.5,100\n300.5,100\n", Options{}, 200, 300, ""},
	{"time,bytes per packet\n0.5,100\n300.5,100\n", Options{}, 200, 300, ""},
	{"time,throughput (bytes)\n0.1,100\n0.2,100\n", Options{}, 200, 0.1, "named like a rate"},
	{"time,speed\n0.5,100\n15.5,100\n", Options{}, 200, 15, "--size-unit"},
	{"Date;Volume (ko)\n13/03/2024 10:00;100\n13/03/2024 10:01;100\n", Options{}, 200, 60, "taken for the bytes"},
	{"time,size [B]\n0.5,100\n1,100\n", Options{}, 200, 0.5, ""},
	{"time,queue_length,rate_kbps\n0.5,100,8\n2.5,100,8\n", Options{}, 4000, 4, ""},
	{"time,flow,bytes_in_window\n0.5,1,100\n1,1,100\n", Options{}, 200, 0.5, "what is held"},
	{"time,size_low_rate\n0.5,100\n1,100\n", Options{}, 200, 0.5, "named like a rate"},
	{"time,packets,packet_size\n0.5,7,100\n1,9,100\n", Options{}, 200, 0.5, "product"},
	{"time,ifHCInOctets\n120.5,900\n60.5,500\n0.5,100\n", Options{}, 0, 0, "!running total"},
	{"time,port,ifInOctets\n0.5,a,100\n0.5,b,9000\n1,a,200\n1,b,9500\n", Options{}, 18800, 0.5, "running total"},
	{"0.5 31\n1 32\n2 32\n3 33\n4 34\n5 35\n6 36\n7 37\n8 38\n9 39\n10 21\n11 22\n", Options{}, 390, 10.5, "running total"},
	{"0.5\t1500\n1\t156,128\n", Options{}, 157628, 0.5, "occurrence=f"},
	{"seconds,microseconds,len\n7,0,100\n8,500000,100\n", Options{}, 200, 1, "join the two"},

	{"day,bytes\n0.5,100\n1,100\n", Options{}, 200, 0.5, "taken for seconds"},
	{"time_ms;bytes\n1.000;100\n1.040;100\n", Options{}, 200, 4e-5, "between thousands"},
	{"time;bytes\n1.040;100\n2.5;100\n", Options{}, 200, 1.46, ""},

	{"DATAPOINTS\t100.0\t2024-03-13T10:00:00Z\tBytes/Second\nDATAPOINTS\t300.0\t2024-03-13T10:05:00Z\tBytes/Second\n", Options{}, 120000, 600, ""},
	{"0.5 100 8 kbps\n1 100 8 kbps\n", Options{TimeColumn: "1", SizeColumn: "2"}, 200, 0.5, ""},
	{"0.5 UDP 900 1\n1 UDP 1.0 M 1\n2 UDP 900 1\n", Options{TimeColumn: "1", SizeColumn: "3"}, 0, 0, "!nfdump -N"},
	{"0.5 100.0 T\n1 100.0 U\n", Options{}, 200, 0.5, ""},

	// Empty cells, as tshark prints for the fields that a packet lacks
	{"0.5\ta\t\t100\t80\t\n1\t\tb\t100\t\t53\n2\ta\t\t100\t80\t\n", Options{TimeColumn: "1", SizeColumn: "4"}, 300, 1.5, "tabs"},
	{"time\tlen\ttcp\tudp\n0.5\t100\t80\t\n1\t200\t\t53\n2\t100\t80\t\n", Options{}, 400, 1.5, ""},
	{"n,time,len,ip\n1,\"Mar 5, 2024 10:00:00 UTC\",\"100\",\"a\"\n2,\"Mar 5, 2024 10:00:02 UTC\",\"100\",\n", Options{}, 200, 2, ""},
	{"time,size,key\n0.5,900,K\n1,100,\n2,100,\n3,900,K\n4,100,\n", where("key=K"), 1800, 2.5, ""},
	{"0.5\t\t100\n1.5\t\t100\n10.500000\t100\n", Options{}, 300, 10, "spaces"},

	// Tools
	{"listening on eth0\n1700000000.000000 IP (tos 0x0, proto UDP (17), length 228)\n    10.0.0.1.4 > 10.0.0.2.9: UDP, length 200\n" +
		"1700000000.400000 IP6 (hlim 64, next-header UDP (17) payload length: 60) ::1.4 > ::1.9: UDP, length 52\n2 packets captured\n", Options{}, 328, 0.4, "IP packets"},
	{"10:00:00.000000 4:4 > 2:2, IPv4, length 201: a.4 > b.9: UDP, length 159\n10:00:00.500000 4:4 > 2:2, IPv4, length 99: a.4 > b.9: tcp 45\n", Options{}, 300, 0.5, "of frames"},
	{"10:00:00.000000 6.0 Mb/s IP (ttl 64, length 200)\n10:00:00.500000 6.0 Mb/s IP (ttl 64, length 100)\n", Options{}, 300, 0.5, "IP packets"},
	{"2023-11-14 23:59:59.000000 2:2 > 2:3, ethertype IPv4 (0x0800), length 242: a.4 > b.9: UDP, length 200\n\t0x0000:  4500 00e4\n" +
		"2023-11-15 00:00:01.000000 2:2 > 2:3, ethertype IPv4 (0x0800), length 65: a.4 > b.53: 7+ A? a.com. (23)\n", Options{}, 307, 2, "frames"},
	{" 00:00:00.000000 IP a.4 > b.80: tcp 37\n 00:00:00.400000 IP a.4 > b.53: 7+ A? a.com. (23)\n 00:00:00.100000 IP a.4 > b.80: tcp 0\n", Options{}, 60, 0.5, ""},
	{"10:00:00.000000 lo    In  IP a.4 > b.9: UDP, length 20\n10:00:00.000100 lo    Out IP a.4 > b.9: UDP, length 20\n", Options{}, 40, 1e-4, "--where direction=in"},
	{"10:00:00.000000 IP a.4 > b.9: UDP, length 20\n10:00:01.000000 IP a > b: igmp query v2\n", Options{}, 0, 0, "!tcpdump -e"},
	{"    1   0.000000  10.0.0.1 → 10.0.0.2  UDP 242 4000 → 9 Len=200\n    2   0.400000  10.0.0.1 → 10.0.0.2  TLSv1.2 91 Hello\n", Options{}, 333, 0.4, ""},
	{"[ ID] Interval  Transfer  Bitrate\n[  5]   0.00-1.00   sec  1.00 MBytes  8.00 Mbits/sec\n[  7]   0.00-1.00   sec  1.00 MBytes  8.00 Mbits/sec\n" +
		"[SUM]   0.00-1.00   sec  2.00 MBytes  16.0 Mbits/sec\n[  5]   1.00-2.00   sec  1.00 KBytes  1.00 KBytes/sec\n" +
		"[  5]   0.00-2.00   sec  1.00 MBytes  4.00 Mbits/sec  sender\n[  7]  0.0- 1.0 sec  1.00 MBytes  8.00 Mbits/sec\n", Options{}, 2e6 + 1024, 2, ""},
	{"20240313100001,a,50,b,5001,3,0.0-1.0,100,800\n20240313100001,a,0,b,5001,-1,0.0-1.0,100,800\n" +
		"20240313100002,a,50,b,5001,3,1.0-2.0,300,2400\n20240313100002,a,50,b,5001,3,0.0-2.0,400,1600\n", Options{}, 400, 2, "iperf"},
	{"time,srcaddress,srcport,dstaddr,dstport,transferid,istart,iend,bytes,speed,writecnt\n" +
		"+0100:20240313100001.550,a,50,b,5001,1,0.0,1.0,100,800,-1\n+0100:20240313100002.550,a,50,b,5001,1,1.0,2.0,300,2400,-1\n", Options{}, 400, 2, "iperf"},
	{"20240313100001,a,50,b,5001,1,0.0-1.0,100,800\n20240313100002,a,50,b,5001,1,1.0-2.0,100,800\n20240313100003,a,50,b,5001,1,2.0-3.0,100,800\n" +
		"20240313100501,a,51,b,5001,2,0.0-1.0,100,800\n", Options{}, 0, 0, "!another test"},
	{"[  1] local b port 5001 connected with a port 50\n[  1] 0.0-9.0 sec  9 KBytes  8 Kbits/sec\n" +
		"[  2] local b port 5001 connected with a port 51\n[  2] 0.0-9.0 sec  9 KBytes  8 Kbits/sec\n", Options{}, 0, 0, "!another test"},
	{"[  1] local b port 5001 connected with a port 50\n[  2] local b port 5001 connected with a port 51\n" +
		"[  1] 0.0-9.0 sec  9 KBytes  8 Kbits/sec\n[  2] 0.0-9.0 sec  9 KBytes  8 Kbits/sec\n", Options{}, 18000, 9, ""},
	{"+ 2 /NodeList/0/DeviceList/0/$ns3::D/TxQueue/Enqueue ns3::PppHeader (IP) ns3::Ipv4Header (ttl 64 length: 1052 a > b) ns3::UdpHeader (length: 1032)\n" +
		"- 2 /NodeList/0/DeviceList/0/$ns3::D/TxQueue/Dequeue ns3::Ipv4Header (length: 1052 a > b)\n" +
		"+ 3 /NodeList/0/DeviceList/0/$ns3::D/TxQueue/Enqueue ns3::Ipv4Header (length: 48 a > b)\n", where("1=+"), 1100, 1, ""},
	{"# mahimahi mm-link\n0 # 1504\n5 + 1500\n9 - 1500 4\n25 + 100\n", Options{}, 0, 0, "!--where 2=+"},
	{"# mahimahi mm-link\n0 # 1504\n5 + 1500\n9 - 1500 4\n25 + 100\n", where("2=+"), 1600, 0.02, ""},
	{"#fields\tts\tduration\torig_bytes\torig_port\n#types\ttime\tinterval\tcount\tport\n7.5\t0.1\t100\t80\n9\t0.2\t300\t80\n", Options{}, 400, 1.5, ""},
	{"2400 98765 43210\n2400 10 1 20 2\n2100 20 1 30 2\n300 30 1 40 2\n", Options{SizeColumn: "in"}, 300*10 + 1800*20 + 1800*30, 3900, "before its time"},
	{"0.5 + 100\n1 - 100\n", Options{}, 200, 0.5, "--where 2=+"},
	{"time,size,note\n0.5,100,\"stray\n1,100,x\n2,100,\"another\n", Options{}, 300, 1.5, ""},
	{"time,a,b,size\n0.5,\"x\n\n# 7,7\ny\",\"\"\"z\n1,2\",100\n1,a,b,100\n", Options{}, 200, 0.5, ""},

	// Dates
	{"01/03/2024 10:00,100\n02/03/2024 10:00,100\n", Options{}, 0, 0, "!--date-order dmy or mdy"},
	{"01/03/2024 10:00,100\n02/03/2024 10:00,100\n", Options{DateOrder: "mdy"}, 200, 31 * day24, ""},
	{"01/03/2024 10:00,100\n01/03/2024 10:01,100\n", Options{}, 200, 60, ""},
	{strings.Repeat("01/03/2024 10:00,100\n", 1500) + "13/03/2024 10:00,100\n", Options{}, 150100, 12 * day24, ""},
	{"13/03/2024 10:00,100\n03/14/2024 10:00,100\n", Options{}, 0, 0, "!another order"},
	{"24-03-13 10:00,100\n24-03-14 10:00,100\n", Options{}, 0, 0, "!dmy or ymd"},
	{"Mar 31, 2024 01:59:59 CET\t100\nMar 31, 2024 03:00:00 CEST\t100\n", Options{}, 200, 1, ""},
	{"Mar 31, 2024 01:59:59 IST\t100\nMar 31, 2024 03:00:00 IDT\t100\n", Options{}, 0, 0, "!another time zone"},
	{"Feb 28 10:00:00 100\nMar 1 10:00:00 100\n", Options{}, 0, 0, "!needs its year"},
	{"Mar 5 10:00:00 100 7\nMar 5 10:00:02 100 7\n", Options{TimeColumn: "3", SizeColumn: "4"}, 200, 2, ""},
	{"20240312 22:00:00,100\n20240313 22:00:02,100\n", Options{}, 200, day24 + 2, ""},
	{"20240312_220000 100\n20240313_220002 100\n", Options{}, 200, day24 + 2, ""},
	{"date time bytes\n20240312 22:00:00 100\n20240313 22:00:02 100\n", Options{}, 200, day24 + 2, ""},
	{"10:00:00 20000000\n10:00:02 20000000\n", Options{}, 4e7, 2, ""},
	{"2024-03-12 22.00.00 100\n2024-03-12 23.00.00 100\n2024-03-13 00.00.00 100\n", Options{}, 300, day24, "no time of day"},
	{"20240229235959,100\n20240301000001,100\n", Options{}, 200, 2, ""},
	{"Started Mar 5 10:00:00 2024\n0.5\t100\tudp\n1\t100\tudp\n2\t100\tudp\n", Options{}, 300, 1.5, ""},
	{"Started Mar 5 10:00:00 2024\nudp 0.5 100\nudp 1 100\nudp 2 100\n", Options{}, 300, 1.5, "title"},
	{"Capture of 2024-03-01\n0.5, udp, 100\n1, udp, 100\n", Options{}, 200, 0.5, ""},
	{"weekday date time bits\nTue 2024-03-05 10:00:00 800\nTue 2024-03-05 10:00:02 800\n", Options{}, 200, 2, ""},
	{"weekday time bits\nTue 2024-03-05 10:00:00 800\nTue 2024-03-05 10:00:02 800\n", Options{}, 200, 2, ""},
	{"# rate 5 Mbps\n2024-03-05 10:00:00\t100\n2024-03-05 10:00:02\t100\n", Options{}, 200, 2, ""},
	{"# ten Mbps\n0.5 100\n1 100\n", Options{}, 200, 0.5, ""},
	{"date,bytes\n2024-02-28,100\n2024-03-01,100\n", Options{}, 200, 2 * day24, ""},
	{"date,t,bytes\n2024-02-28,0.5,100\n2024-02-28,1,100\n", Options{}, 200, 0.5, ""},
}

func TestReadings(t *testing.T) {
	for _, r := range readings {
		r.check(t)
	}
}

func TestRateUnitsInNames(t *testing.T) {
	for name, want := range map[string]string{
		"throughput_mbps": "Mbit/s", "rateMbps": "Mbit/s", "Rate (kB/s)": "kB/s", "MBps": "MB/s", "rxkB/s": "kB/s", "Mb/s": "Mbit/s", "Kbps": "kbit/s",
		"bits_per_second": "bit/s", "bytesPerSec": "B/s", "tx [Gbit/s]": "Gbit/s", "MiB/s": "MiB/s", "kBytes/sec": "kB/s", "Bytes/1 sec": "B/s",
		"KB/s": unclearUnit, "MBPS": unclearUnit, "size_500kbps": "", "bytes_sent": "", "sizeBytes": "", "jobs/s": "",
	} {
		if got := rateUnitIn(name); got != want {
			t.Errorf("%q has the unit %q, want %q", name, got, want)
		}
	}
}

// The worst window of a fluid begins and ends at the ends of intervals.
func TestOverlappingIntervalsAgainstEveryWindow(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		text, edges := "start,end,bits\n", []float64{}
		var intervals []interval
		for range 2 + rng.IntN(8) {
			from := float64(rng.IntN(40)) / 4
			v := interval{from, from + float64(1+rng.IntN(12))/4, float64(1 + rng.IntN(999))}
			text += fmt.Sprintf("%g,%g,%g\n", v.from, v.to, v.bits)
			intervals, edges = append(intervals, v), append(edges, v.from, v.to)
		}
		trace, err := decodeBytes([]byte(text), Options{})
		if err != nil || trace.Duration() != slices.Max(edges)-slices.Min(edges) {
			t.Fatal(trace, err)
		}
		rho, want := trace.MeanRate()*(0.5+2*rng.Float64()), 0.0
		for _, from := range edges {
			for _, to := range edges {
				excess := -rho * math.Abs(to-from)
				for _, v := range intervals {
					excess += v.bits * max(0, min(to, v.to)-max(from, v.from)) / (v.to - v.from)
				}
				want = max(want, excess)
			}
		}
		if got := trace.Sigma(rho); math.Abs(got-want) > 1e-9*trace.Volume() {
			t.Fatalf("sigma at %g is %g, want %g, for\n%s", rho, got, want, text)
		}
	}
}
