// See bytes.rs. All follow the C calling convention.

.pushsection .text.memmove, "ax"
.balign 64
// x0: destination, x1: source, x2: length. Every path loads a byte before any store that could change it.
.global memcpy, memmove
.type memmove, %function
memcpy:
memmove:
    add     x3, x0, x2                  // the destination's end
    add     x4, x1, x2                  // the source's end
    cmp     x2, #16
    b.hi    .Lmove_over_16
    cmp     x2, #8
    b.lo    .Lmove_under_8
    ldr     x5, [x1]
    ldr     x6, [x4, #-8]
    str     x5, [x0]
    str     x6, [x3, #-8]
    ret
.Lmove_under_8:
    tbz     x2, #2, .Lmove_under_4
    ldr     w5, [x1]
    ldr     w6, [x4, #-4]
    str     w5, [x0]
    str     w6, [x3, #-4]
    ret
.Lmove_under_4:
    cbz     x2, 1f
    lsr     x2, x2, #1                  // the first byte, the middle one and the last
    ldrb    w5, [x1]
    ldrb    w6, [x1, x2]
    ldrb    w7, [x4, #-1]
    strb    w5, [x0]
    strb    w6, [x0, x2]
    strb    w7, [x3, #-1]
1:  ret
.Lmove_over_16:
    cmp     x2, #32
    b.hi    .Lmove_over_32
    ldr     q0, [x1]
    ldr     q1, [x4, #-16]
    str     q0, [x0]
    str     q1, [x3, #-16]
    ret
.Lmove_over_32:
    cmp     x2, #64
    b.hi    .Lmove_over_64
    ldp     q0, q1, [x1]
    ldp     q2, q3, [x4, #-32]
    stp     q0, q1, [x0]
    stp     q2, q3, [x3, #-32]
    ret
.Lmove_over_64:
    sub     x5, x0, x1
    cmp     x5, x2
    b.lo    .Lmove_backwards            // the destination starts inside the source
    ldp     q4, q5, [x4, #-64]
    ldp     q6, q7, [x4, #-32]
    sub     x3, x3, #64
    mov     x5, x0
1:  ldp     q2, q3, [x1, #32]
    ldp     q0, q1, [x1], #64
    stp     q2, q3, [x5, #32]
    stp     q0, q1, [x5], #64
    cmp     x5, x3
    b.lo    1b
    stp     q4, q5, [x3]
    stp     q6, q7, [x3, #32]
    ret
.Lmove_backwards:
    ldp     q4, q5, [x1]
    ldp     q6, q7, [x1, #32]
    add     x5, x0, #64
1:  ldp     q2, q3, [x4, #-32]
    ldp     q0, q1, [x4, #-64]!
    stp     q2, q3, [x3, #-32]
    stp     q0, q1, [x3, #-64]!
    cmp     x3, x5
    b.hi    1b
    stp     q4, q5, [x0]
    stp     q6, q7, [x0, #32]
    ret
.size memmove, . - memmove
.popsection

.pushsection .text.memset, "ax"
.balign 64
// x0: destination, w1: the byte, x2: length.
.global memset
.type memset, %function
memset:
    add     x3, x0, x2
    and     x1, x1, #0xff
    mov     x4, #0x0101010101010101
    mul     x1, x1, x4
    cmp     x2, #16
    b.hi    .Lset_over_16
    cmp     x2, #8
    b.lo    .Lset_under_8
    str     x1, [x0]
    str     x1, [x3, #-8]
    ret
.Lset_under_8:
    tbz     x2, #2, .Lset_under_4
    str     w1, [x0]
    str     w1, [x3, #-4]
    ret
.Lset_under_4:
    cbz     x2, 1f
    lsr     x2, x2, #1
    strb    w1, [x0]
    strb    w1, [x0, x2]
    strb    w1, [x3, #-1]
1:  ret
.Lset_over_16:
    cmp     x2, #64
    b.hi    .Lset_over_64
    stp     x1, x1, [x0]
    stp     x1, x1, [x3, #-16]
    cmp     x2, #32
    b.ls    1f
    stp     x1, x1, [x0, #16]
    stp     x1, x1, [x3, #-32]
1:  ret
.Lset_over_64:
    cbnz    x1, .Lset_by_stores
    lsr     x4, x2, #8
    cbz     x4, .Lset_by_stores
    mrs     x4, dczid_el0
    cmp     x4, #4                      // `dc zva` is allowed, and zeroes 64 bytes
    b.ne    .Lset_by_stores
    sub     x3, x3, #64
    add     x4, x0, #64
    and     x4, x4, #~63
1:  dc      zva, x4                     // every whole line, and then the two ragged ends
    add     x4, x4, #64
    sub     x5, x3, x4
    tbz     x5, #63, 1b
    stp     x1, x1, [x0]
    stp     x1, x1, [x0, #16]
    stp     x1, x1, [x0, #32]
    stp     x1, x1, [x0, #48]
    b       .Lset_last_64
.Lset_by_stores:
    sub     x3, x3, #64
    mov     x4, x0
1:  stp     x1, x1, [x4, #16]
    stp     x1, x1, [x4, #32]
    stp     x1, x1, [x4, #48]
    stp     x1, x1, [x4], #64
    cmp     x4, x3
    b.lo    1b
.Lset_last_64:
    stp     x1, x1, [x3]
    stp     x1, x1, [x3, #16]
    stp     x1, x1, [x3, #32]
    stp     x1, x1, [x3, #48]
    ret
.size memset, . - memset
.popsection

.pushsection .text.memcmp, "ax"
.balign 64
// x0, x1: the two runs of bytes, x2: length.
.global memcmp, bcmp
.type memcmp, %function
bcmp:
memcmp:
    subs    x2, x2, #8
    b.lo    .Lcompare_under_8
1:  ldr     x3, [x0], #8
    ldr     x4, [x1], #8
    subs    x2, x2, #8
    ccmp    x3, x4, #0, hi              // go on while more than a word is left and the words are equal
    b.eq    1b
    cmp     x3, x4
    b.ne    .Lcompare_words
    ldr     x3, [x0, x2]                // x2 is zero or less: the last word
    ldr     x4, [x1, x2]
.Lcompare_words:
    rev     x3, x3                      // make the first byte the most significant
    rev     x4, x4
    cmp     x3, x4
    cset    w0, ne
    cneg    w0, w0, lo
    ret
.Lcompare_under_8:
    mov     x3, #0
    mov     x4, #0
    adds    x2, x2, #8
    b.eq    .Lcompare_words
1:  ldrb    w3, [x0], #1
    ldrb    w4, [x1], #1
    subs    x2, x2, #1
    ccmp    w3, w4, #0, ne
    b.eq    1b
    sub     w0, w3, w4
    ret
.size memcmp, . - memcmp
.popsection
