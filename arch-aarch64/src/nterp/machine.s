// nterp's registers, and the macros that handlers are written in.
//
// A handler may use x0 to x17 and x30. The macros here use x9 and x10, and leave what the cache holds in x8.

xPC     .req x22    // the instruction being run; it moves on only when nothing more can throw
xINST   .req x23    // its first four code units
wINST   .req w23
xIBASE  .req x24    // the handler of opcode zero
xREFS   .req x25
xMETHOD .req x26
xINFO   .req x27    // the ProfilingInfo that this frame counts in, or zero
wINFO   .req w27
xFP     .req x29    // the DEX registers

// The handler of an opcode. It does not assemble if the one before is too long or out of order.
.macro OP opcode, name, handler, operands:vararg
    .org nterp_handlers + (\opcode << {handler_shift})
    .set .Lopcode_\name, \opcode
.Lop_\name:
    \handler \operands
.endm

// What lies between these two is assembled after everything else.
.macro OUT_OF_LINE
    .subsection 1
.endm

.macro BACK_IN_LINE
    .subsection 0
.endm

// ---- Dispatch

// Moves on by `units` code units, and fetches the instruction there.
.macro FETCH units
    .if \units
    ldr xINST, [xPC, #(2 * \units)]!
    .else
    ldr xINST, [xPC]
    .endif
    and x9, xINST, #0xff
.endm

.macro DISPATCH
    add x9, xIBASE, x9, lsl #{handler_shift}
    br x9
.endm

.macro NEXT units
    FETCH \units
    DISPATCH
.endm

// At a method's start and after a back edge: counts towards hotness, lets the thread be suspended, and goes on at xPC.
// `event` is entry or back_edge.
.macro POLL_AND_NEXT event
    ldr w9, [xMETHOD, #{hotness}]
    cbnz w9, .Lcount_\event
    ldr x21, [x21]
    NEXT 0
.endm

// ---- Operands, by their names in the DEX specification

.macro OPERAND name, at, bits
    .set .Lat_\name, \at
    .set .Lbits_\name, \bits
.endm

OPERAND A, 8, 4
OPERAND B, 12, 4
OPERAND AA, 8, 8
OPERAND BB, 16, 8
OPERAND CC, 24, 8
OPERAND BBBB, 16, 16                // the second code unit
OPERAND CCCC, 32, 16                // the third
OPERAND BBBBBBBB, 16, 32            // both
OPERAND C, 32, 4                    // a call's arguments; the fifth is in A, and their number in B
OPERAND D, 36, 4
OPERAND E, 40, 4
OPERAND F, 44, 4

.macro UNSIGNED register, operand
    ubfx \register, xINST, #.Lat_\operand, #.Lbits_\operand
.endm

.macro SIGNED register, operand
    sbfx \register, xINST, #.Lat_\operand, #.Lbits_\operand
.endm

// ---- DEX registers. A type `t` is the letter of a machine register, w, x, s or d, and `n` is its number.

.set .Lis_wide_w, 0
.set .Lis_wide_s, 0
.set .Lis_wide_x, 1
.set .Lis_wide_d, 1

// Loads or stores the element of `array` that x9 numbers.
.macro ELEMENT op, t, n, array
    .if .Lis_wide_\t
    add x10, \array, x9, lsl #2
    \op \t\n, [x10]
    .else
    \op \t\n, [\array, x9, lsl #2]
    .endif
.endm

.macro GET t, n, operand
    UNSIGNED x9, \operand
    ELEMENT ldr, \t, \n, xFP
.endm

// An int, extended to 64 bits.
.macro GET_SIGNED n, operand
    UNSIGNED x9, \operand
    ldrsw x\n, [xFP, x9, lsl #2]
.endm

.macro SET t, n, operand
    UNSIGNED x9, \operand
    ELEMENT str, \t, \n, xFP
    .if .Lis_wide_\t
    ELEMENT str, x, zr, xREFS
    .else
    ELEMENT str, w, zr, xREFS
    .endif
.endm

.macro SET_OBJECT t, n, operand
    UNSIGNED x9, \operand
    ELEMENT str, \t, \n, xFP
    ELEMENT str, \t, \n, xREFS
.endm

// ---- The site cache

// Reads the recent entry for the instruction at `address`. x9 is zero if it is that instruction's.
.macro PROBE_RECENT address, method
    ubfx x9, \address, #2, #{recent_bits}
    add x9, x19, x9, lsl #{entry_shift}
    ldr x8, [x9, #({recent} + {entry_value})]
    ldr x9, [x9, #({recent} + {entry_site})]
    eor x9, x9, \address
    eor x9, x9, \method, lsl #32
.endm

// Points x10 at the evicted entry for `site`, less the table's offset.
.macro EVICTED_ENTRY site
    eor x10, \site, \site, lsr #{recent_bits}
    eor x10, x10, \site, lsr #32
    ubfx x10, x10, #2, #{evicted_bits}
    add x10, x19, x10, lsl #{entry_shift}
.endm

// Reads the evicted entry for `site`. x9 is zero if it is that site's.
.macro PROBE_EVICTED site
    EVICTED_ENTRY \site
    ldr x8, [x10, #({evicted} + {entry_value})]
    ldr x9, [x10, #({evicted} + {entry_site})]
    eor x9, x9, \site
.endm

// What the instruction names. A miss fills the cache and starts the instruction again.
.macro RESOLVED
    PROBE_RECENT xPC, xMETHOD
    cbnz x9, .Lmiss
.endm

// ---- The runtime

// Calls `function` with the thread, the frame, xPC and x3. Its result is in x0 and x1, unless it throws.
.macro RUNTIME function
    adrp x9, \function
    add x9, x9, :lo12:\function
    bl .Lcall_runtime
.endm

.macro MOV32 register, value
    movz \register, #((\value) >> 16), lsl #16
    movk \register, #((\value) & 0xffff)
.endm
