// Copies x2 bytes from x1 to x0, where the two may overlap. No piece is narrower than the alignment that the
// addresses and the length share, so an array element is never written in parts.

// Copies the piece that bit `bit` of the length stands for, upwards or downwards.
.macro PIECE bit, load, store, register, downwards
    tbz x2, #\bit, 9f
    .if \downwards
    \load \register, [x1, #-(1 << \bit)]!
    \store \register, [x0, #-(1 << \bit)]!
    .else
    \load \register, [x1], #(1 << \bit)
    \store \register, [x0], #(1 << \bit)
    .endif
9:
.endm

.macro TAIL downwards
    PIECE 3, ldr, str, x3, \downwards
    PIECE 2, ldr, str, w3, \downwards
    PIECE 1, ldrh, strh, w3, \downwards
    PIECE 0, ldrb, strb, w3, \downwards
    ret
.endm

ENTRY art_quick_memmove
    lsr x5, x2, #4
    sub x3, x0, x1
    cmp x3, x2
    b.lo 3f                         // the destination starts inside the source
    cbz x5, 2f
1:  ldp x3, x4, [x1], #16
    stp x3, x4, [x0], #16
    subs x5, x5, #1
    b.ne 1b
2:  TAIL 0
3:  add x0, x0, x2
    add x1, x1, x2
    cbz x5, 5f
4:  ldp x3, x4, [x1, #-16]!
    stp x3, x4, [x0, #-16]!
    subs x5, x5, #1
    b.ne 4b
5:  TAIL 1
END art_quick_memmove
