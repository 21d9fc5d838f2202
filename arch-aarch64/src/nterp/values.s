// Moves, constants and arithmetic. `set` is SET or SET_OBJECT.

.macro MOVE set, t, to, from, units
    GET \t, 0, \from
    \set \t, 0, \to
    NEXT \units
.endm

// A call leaves its result in x0, whatever its type.
.macro MOVE_RESULT set, t
    \set \t, 0, AA
    NEXT 1
.endm

.macro CONST t, to, literal, units, shift=0
    SIGNED x0, \literal
    .if \shift
    lsl x0, x0, #\shift
    .endif
    SET \t, 0, \to
    NEXT \units
.endm

.macro CONST_WIDE
    ldr x0, [xPC, #2]
    SET x, 0, AA
    NEXT 5
.endm

// The machine converts as Java does: it saturates, and turns NaN into zero.
.macro UNARY op, to, from
    GET \from, 0, B
    \op \to\()0, \from\()0
    SET \to, 0, A
    NEXT 1
.endm

// Operations that take more than one instruction. Each has the operands of one.

.macro DIVIDE result, a, b
    cbz \b, .Ldivide_by_zero
    sdiv \result, \a, \b
.endm

.macro REMAINDER_W result, a, b
    DIVIDE w2, \a, \b
    msub \result, w2, \b, \a
.endm

.macro REMAINDER_X result, a, b
    DIVIDE x2, \a, \b
    msub \result, x2, \b, \a
.endm

.macro REMAINDER_S result, a, b
    bl art_quick_fmodf
.endm

.macro REMAINDER_D result, a, b
    bl art_quick_fmod
.endm

.macro REVERSE_SUB result, a, b
    sub \result, \b, \a
.endm

// The second operand is of type `second` if that is given: a shift's distance is always an int.
.macro GET_SECOND t, second, operand
    .ifb \second
    GET \t, 1, \operand
    .else
    GET \second, 1, \operand
    .endif
.endm

.macro BINARY t, op, second
    GET \t, 0, BB
    GET_SECOND \t, \second, CC
    \op \t\()0, \t\()0, \t\()1
    SET \t, 0, AA
    NEXT 2
.endm

// The destination holds a number already, so it has no reference to clear.
.macro BINARY_2ADDR t, op, second
    GET \t, 0, A
    GET_SECOND \t, \second, B
    \op \t\()0, \t\()0, \t\()1
    UNSIGNED x9, A
    ELEMENT str, \t, 0, xFP
    NEXT 1
.endm

.macro BINARY_LITERAL op, to, from, literal
    GET w, 0, \from
    SIGNED x1, \literal
    \op w0, w0, w1
    SET w, 0, \to
    NEXT 2
.endm

.macro BINARY_LIT16 op
    BINARY_LITERAL \op, A, B, BBBB
.endm

.macro BINARY_LIT8 op
    BINARY_LITERAL \op, AA, BB, CC
.endm

// Gives 1 on the condition `greater`, else 0 on `not_less`, else -1. They decide where NaN goes.
.macro COMPARE t, op, greater, not_less
    GET \t, 0, BB
    GET \t, 1, CC
    \op \t\()0, \t\()1
    cset w0, \greater
    csinv w0, w0, wzr, \not_less
    SET w, 0, AA
    NEXT 2
.endm
