package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// list first keeps the marks that are not 0, with their places, and then goes through those once for each List.
func list(m avx) {
	const width, listBytes, lanes = rowBytes / 2, 2*(2*mostSteps+eventsAtOnce) + 8, rowBytes / 4
	do, given, lists := m.zmm, at(m.pointer("marks")), at(m.pointer("lists"))
	end, count, done := m.Load(m.Param("marks").Len(), m.GP64()), m.GP64(), m.GP64()
	// The room for them follows the last List.
	room := operand.Mem{Base: m.GP64()}
	m.LEAQ(lists.Offset((lanes+1)*listBytes+rowBytes-1), room.Base)
	m.ANDQ(operand.I32(-rowBytes), room.Base)
	kept, places := room, room.Offset(4*mostSteps+rowBytes)
	// sift writes a loop, in which keep stores the words that a mask picks at count.
	sift := func(label string, body func(keep func(picked, words operand.Op, to operand.Mem)) (picked operand.Op)) {
		bits := m.GP64()
		m.XORQ(count, count)
		m.XORQ(done, done)
		m.Label(label)
		m.KMOVD(body(func(picked, words operand.Op, to operand.Mem) {
			packed := m.ZMM()
			m.VPCOMPRESSW_Z(words, picked, packed)
			m.VMOVDQU64(packed, to.Idx(count, 2))
		}), bits.As32())
		m.POPCNTL(bits.As32(), bits.As32())
		m.ADDQ(bits, count)
		m.ADDQ(operand.U8(width), done)
		m.CMPQ(done, end)
		m.JLT(operand.LabelRef(label))
	}

	var first []operand.Constant
	for k := range width / 2 {
		first = append(first, operand.U32(k<<16|(mostSteps+k)))
	}
	next, stride := do(m.VMOVDQU64, m.table("listPlaces", first...)), do(m.VPBROADCASTW, m.table("listStride", operand.U16(width/2)))
	sift("any", func(keep func(picked, words operand.Op, to operand.Mem)) operand.Op {
		picked, words := m.K(), do(m.VMOVDQU64, given.Idx(done, 2))
		m.VPTESTMW(words, words, picked)
		keep(picked, words, kept)
		keep(picked, next, places)
		m.VPADDW(stride, next, next)
		return picked
	})
	m.MOVQ(count, end)
	zero := do(m.VPXORQ, stride, stride)
	m.VMOVDQU64(zero, kept.Idx(count, 2))
	m.VMOVDQU64(zero, places.Idx(count, 2))

	pick := func(label string, tested operand.Mem, bit operand.Op) {
		sift(label, func(keep func(picked, words operand.Op, to operand.Mem)) operand.Op {
			picked := m.K()
			m.VPTESTMW(tested.Idx(done, 2), bit, picked)
			keep(picked, do(m.VMOVDQU64, places.Idx(done, 2)), lists)
			return picked
		})
		m.MOVQ(count, lists.Offset(listBytes-8))
		m.ADDQ(operand.U32(listBytes), lists.Base)
	}
	bit, left := do(m.VPBROADCASTW, m.table("listBit", operand.U16(1))), m.GP64()
	m.MOVQ(operand.U32(lanes), left)
	m.Label("lanes")
	pick("lane", kept, bit)
	m.VPADDW(bit, bit, bit)
	m.DECQ(left)
	m.JNZ(operand.LabelRef("lanes"))
	pick("firsts", places, do(m.VPBROADCASTW, m.table("listFirst", operand.U16(mostSteps))))
}

// send takes eight picks at once, and finds their running maximum in three doublings.
func send(m avx) {
	do, lane, length, done := m.zmm, m.Load(m.Param("lane"), m.GP64()), m.Load(m.Param("picks").Len(), m.GP64()), m.GP64()
	double := func(name string) reg.VecVirtual { return do(m.VBROADCASTSD, address(m.component(name))) }
	turns, backlog, picks, positions, shares := at(m.pointer("w.Turns")), at(m.pointer("w.Backlog")), at(m.pointer("picks")), at(m.pointer("positions")), at(m.pointer("shares"))
	start, transit, last := double("w.At"), double("w.Transit"), double("last")
	m.LEAQ(turns.Idx(lane, 4), turns.Base)
	m.LEAQ(backlog.Idx(lane, 4), backlog.Base)
	seven := do(m.VPBROADCASTQ, m.table("sendSeven", operand.U64(7)))
	left, eight := do(m.VPSUBQ, do(m.VPMOVZXWQ, m.counting("send")), do(m.VPBROADCASTQ, length)), do(m.VPBROADCASTQ, m.table("sendEight", operand.U64(8)))
	lastStep := do(m.VPBROADCASTQ, m.table("sendStep", operand.U64(mostSteps-1)))
	zero := do(m.VPXORQ, seven, seven)
	m.XORQ(done, done)
	m.Label("picks")
	there := m.K()
	m.VPCMPGTQ(zero, left, there)
	m.VPSUBQ(eight, left, left)
	// Single loads are quicker than gathers.
	var halves [3][2]reg.VecVirtual
	for i := range eventsAtOnce {
		turn, step := m.GP64(), m.GP64()
		m.MOVWQZX(picks.Idx(done, 2).Offset(2*i), turn)
		m.SHLQ(operand.U8(6), turn)
		m.MOVQ(turn, step)
		m.ANDQ(operand.U32(mostSteps*rowBytes-1), step)
		for j, from := range []operand.Mem{backlog.Idx(step, 1), turns.Idx(turn, turnRows), turns.Idx(turn, turnRows).Offset(rowBytes)} {
			if half := &halves[j][i/4]; i%4 == 0 {
				*half = m.YMM()
				m.VMOVSS(from, (*half).AsX())
			} else {
				m.VINSERTPS(operand.U8(i%4<<4), from, (*half).AsX(), (*half).AsX())
			}
		}
	}
	for _, h := range halves {
		m.VINSERTF32X4(operand.U8(1), h[1].AsX(), h[0], h[0])
	}
	position := do(m.VADDPD, do(m.VCVTQQ2PD, do(m.VPANDQ, lastStep, do(m.VPMOVZXWQ, picks.Idx(done, 2)))), start)
	m.VADDPD(do(m.VCVTPS2PD, halves[0][0]), position, position)
	m.VADDPD(transit, position, position)
	m.VADDPD(do(m.VCVTPS2PD, halves[1][0]), position, position)
	m.VMOVUPS(halves[2][0], there, shares.Idx(done, 4))
	m.VBLENDMPD(position, last, there, position)
	for back := 1; back < 8; back *= 2 {
		m.VMAXPD(do(m.VALIGNQ, operand.U8(8-back), last, position), position, position)
	}
	m.VMAXPD(last, position, position)
	m.VMOVUPD(position, there, positions.Idx(done, 8))
	m.VPERMPD(position, seven, last)
	m.ADDQ(operand.U8(8), done)
	m.CMPQ(done, length)
	m.JLT(operand.LabelRef("picks"))
	m.VMOVSD(last.AsX(), address(m.ReturnIndex(0)))
}
