// Branches and switches.
//
// Two ints are compared by subtracting them in 64 bits and testing the sign or for zero. That is as short as using
// the flags, which are dear to emulate.

// Goes on x0 code units from here.
.macro BRANCH
    add xPC, xPC, x0, lsl #1
    sub x0, x0, #1
    tbnz x0, #63, 9f
    NEXT 0
9:  POLL_AND_NEXT back_edge
.endm

.macro GOTO offset
    SIGNED x0, \offset
    BRANCH
.endm

// Branches if the difference in x0 stands in `relation` to zero.
.macro BRANCH_IF relation
    .ifc \relation, eq
    cbz x0, 1f
    .endif
    .ifc \relation, ne
    cbnz x0, 1f
    .endif
    .ifc \relation, lt
    tbnz x0, #63, 1f
    .endif
    .ifc \relation, ge
    tbz x0, #63, 1f
    .endif
    .ifc \relation, gt
    neg x0, x0
    tbnz x0, #63, 1f
    .endif
    .ifc \relation, le
    neg x0, x0
    tbz x0, #63, 1f
    .endif
    cbnz xINFO, .Lcount_not_taken
    NEXT 2
1:  cbnz xINFO, .Lcount_taken
    GOTO BBBB
.endm

.macro IF_TEST relation
    GET_SIGNED 0, A
    GET_SIGNED 1, B
    sub x0, x0, x1
    BRANCH_IF \relation
.endm

.macro IF_ZERO_TEST relation
    GET_SIGNED 0, AA
    BRANCH_IF \relation
.endm

// The value in x1, the payload in x2 and its number of cases in x3.
.macro SWITCH_OPERANDS
    GET_SIGNED 1, AA
    SIGNED x2, BBBBBBBB
    add x2, xPC, x2, lsl #1
    ldrh w3, [x2, #2]
.endm

// The payload goes on with the first key, then the offsets.
.macro PACKED_SWITCH
    SWITCH_OPERANDS
    ldr w4, [x2, #4]
    sub w1, w1, w4
    sub x3, x1, x3
    tbz x3, #63, .Lno_case
    add x2, x2, #8
.Ltake_case:                        // case x1 of the offsets at x2
    ldrsw x0, [x2, x1, lsl #2]
    cbnz xINFO, .Lcount_case
    BRANCH
.Lno_case:
    cbnz xINFO, .Lcount_no_case
    NEXT 3
.endm

// The payload goes on with the sorted keys, then the offsets. The key, if there is one, is in x4..x3.
.macro SPARSE_SWITCH
    SWITCH_OPERANDS
    mov x0, x1
    add x5, x2, #4
    add x2, x5, x3, lsl #2
    mov x4, #0
1:  sub x1, x3, x4
    cbz x1, .Lno_case
    add x1, x4, x1, lsr #1
    ldrsw x6, [x5, x1, lsl #2]
    sub x6, x0, x6
    cbz x6, .Ltake_case
    tbnz x6, #63, 2f
    add x4, x1, #1
    b 1b
2:  mov x3, x1
    b 1b
.endm
