// Making a frame, and passing arguments: from nterp to nterp, from nterp to a quick entry point, and from there to
// nterp. This fits in one page, so an emulator can chain its branches.

// Makes the frame of the method in x0, with no references in it, and saves the registers that every caller needs.
// Leaves the saved registers at x11, the new DEX registers at x12 and their references at x13, the code item in x14
// and the number of the first argument's register in x15. Uses x9, x10 and x16. The width of the register `zero` tells
// the fault handler which kind of probe this is.
.macro MAKE_FRAME zero=wzr
    ldr w14, [x0, #{code_item}]
    ldr x15, [x14]                  // registers, ins and outs
    and x9, x15, #0xffff
    ubfx x10, x15, #32, #16
    ubfx x15, x15, #16, #16
    sub x15, x9, x15
    add x9, x9, #1
    and x9, x9, #~1
    sub x11, sp, #{saves_size}
    sub x12, x11, x9, lsl #2
    sub x13, x12, x9, lsl #2
    sub x10, x13, x10, lsl #2
    sub x10, x10, #{bottom}
    and x10, x10, #~15
    sub x16, x10, #{stack_reserve}
    ldr \zero, [x16]                // the stack probe; nothing has changed yet, so the caller throws or tries again
    mov sp, x10
    str x0, [sp]
    mov x9, x13
9:  stp xzr, xzr, [x9], #16         // this may run on into what is written next
    sub x10, x9, x12
    tbnz x10, #63, 9b
    str xPC, [x11, #{saved_x22}]
    str xREFS, [x11, #{saved_x25}]
    str xINFO, [x11, #{saved_x27}]
    stp xFP, x30, [x11, #{saved_x29}]
.endm

// Saves what a caller other than nterp needs besides.
.macro SAVE_REST
    stp xINST, xIBASE, [x11, #{saved_x23}]
    str xMETHOD, [x11, #{saved_x26}]
    adr xIBASE, nterp_handlers
.endm

// Points the registers at the frame that MAKE_FRAME made. Its ProfilingInfo is in w8.
.macro ADOPT_FRAME
    mov xFP, x12
    mov xREFS, x13
    mov xMETHOD, x0
    mov wINFO, w8
.endm

.macro START_METHOD
    ADOPT_FRAME
    add xPC, x14, #{instructions}
    ldr x9, [x19, #{nterp_calls}]
    add x9, x9, #1
    str x9, [x19, #{nterp_calls}]
    POLL_AND_NEXT entry
.endm

// Runs `step` with x9 numbering each of the registers that the instruction passes. Uses x16 and x17.
.macro EACH_ARGUMENT form, step
    UNSIGNED x16, CCCC
    .ifc \form, list
    UNSIGNED x17, A
    orr x16, x16, x17, lsl #16
    UNSIGNED x17, B
    .else
    UNSIGNED x17, AA
    .endif
    cbz x17, 9f
8:  .ifc \form, list
    and x9, x16, #15
    lsr x16, x16, #4
    .else
    mov x9, x16
    add x16, x16, #1
    .endif
    \step
    sub x17, x17, #1
    cbnz x17, 8b
9:
.endm

// Copying both arrays needs no types, so a call within nterp never reads a shorty.
.macro PASS_IN_FRAME
    ELEMENT ldr, w, 1, xFP
    ELEMENT ldr, w, 2, xREFS
    str w1, [x12, x15, lsl #2]
    str w2, [x13, x15, lsl #2]
    add x15, x15, #1
.endm

.macro PASS_ON_STACK
    ELEMENT ldr, w, 1, xFP
    str w1, [x15], #4
.endm

// Calls the method in x0. x8 is the instruction's value in the cache.
.macro CALL form
.Lcall_\form:
    cbnz xINFO, .Lcount_call_\form
.Lcall_entry_point_\form:
    ldr w9, [x0, #{entry_point}]
    MOV32 w10, {nterp_trampoline}
    eor w9, w9, w10
    cbnz w9, 1f
    ldr w8, [x0, #{profiling_info}]
.Lcall_in_nterp_\form:
    adr x30, .Lreturned
    MAKE_FRAME xzr
    EACH_ARGUMENT \form, PASS_IN_FRAME
    START_METHOD

1:  .ifc \form, list
    tbz x8, #{core_words_bit}, 2f
    GET w, 1, C                     // an operand that is not used still names a word of this frame
    GET w, 2, D
    GET w, 3, E
    GET w, 4, F
    GET w, 5, A
    b .Lcall_quick
    .endif
2:  add x15, sp, #{arguments}
    EACH_ARGUMENT \form, PASS_ON_STACK
    b .Lload_arguments
.endm

.set .Lfloat_letters, (1 << ('F' & 31)) | (1 << ('D' & 31))
.set .Lwide_letters, (1 << ('J' & 31)) | (1 << ('D' & 31))
.set .Lreference_letters, 1 << ('L' & 31)

// Branches unless the shorty's letter in w9 is one of a set. Uses w10.
.macro UNLESS_LETTER letters, target
    mov w10, #.L\letters\()_letters
    lsr w10, w10, w9
    tbz w10, #0, \target
.endm

// Moves each register's value to the one named before it.
.macro SLIDE op, to, from, rest:vararg
    \op \to, \from
    .ifnb \rest
    SLIDE \op, \from, \rest
    .endif
.endm

    .balign 4096
    CALL list
    CALL range

// The argument words are on the stack, and end at x15. They are pushed into the argument registers from the last to
// the first, so those that do not fit fall off the far end.
.Lload_arguments:
    ldr w11, [x0, #{shorty}]
    mov x12, x11
1:  ldrb w9, [x12, #1]!
    cbnz w9, 1b
2:  ldrb w9, [x12, #-1]!
    eor x10, x12, x11
    cbz x10, 5f
    ldr w13, [x15, #-4]!
    UNLESS_LETTER wide, 3f
    ldr x13, [x15, #-4]!
3:  UNLESS_LETTER float, 4f
    SLIDE fmov, d7, d6, d5, d4, d3, d2, d1, d0, x13
    b 2b
4:  SLIDE mov, x7, x6, x5, x4, x3, x2, x1, x13
    b 2b
5:  tbnz x8, #{static_bit}, .Lcall_quick
    ldr w13, [x15, #-4]
    SLIDE mov, x7, x6, x5, x4, x3, x2, x1, x13

.Lcall_quick:
    ldr w9, [x0, #{entry_point}]
    tbnz x8, #{float_result_bit}, 1f
    blr x9
// This is also the return address of a direct call, which does not save these two registers. nterp's own returns do
// the same work without coming here.
.Lreturned:
    adr xIBASE, nterp_handlers
    ldr xMETHOD, [sp]
    NEXT 3
1:  blr x9
    fmov x0, d0
    NEXT 3
// What takes the place of .Lreturned when a frame that was called directly is replaced by code whose result is in d0.
.Lreturned_float:
    fmov x0, d0
    b .Lreturned

// The quick entry point. Each argument is taken from the front of its registers, until x16 or x17 says that there are
// no more. x8 walks the shorty, and x11 the caller's argument words.
    .global art_quick_execute_nterp
art_quick_execute_nterp:
    MAKE_FRAME
    SAVE_REST
    add x11, x11, #({saves_size} + {arguments})
    mov x16, #{core_arguments}
    mov x17, #{float_arguments}
    ldr w8, [x0, #{shorty}]
    ldr w10, [x0, #{access_flags}]
    mov w9, #'L'
    tbz w10, #{static_flag_bit}, 2f
1:  ldrb w9, [x8, #1]!
    cbz w9, 7f
    UNLESS_LETTER float, 2f
    cbz x17, 3f
    sub x17, x17, #1
    SLIDE fmov, xINST, d0, d1, d2, d3, d4, d5, d6, d7
    b 4f
2:  cbz x16, 3f
    sub x16, x16, #1
    SLIDE mov, xINST, x1, x2, x3, x4, x5, x6, x7
    b 4f
3:  ldr xINST, [x11]
4:  str wINST, [x12, x15, lsl #2]
    UNLESS_LETTER reference, 5f
    str wINST, [x13, x15, lsl #2]
5:  add x15, x15, #1
    add x11, x11, #4
    UNLESS_LETTER wide, 1b
    lsr xINST, xINST, #32
    str wINST, [x12, x15, lsl #2]
    add x15, x15, #1
    add x11, x11, #4
    b 1b
7:  ldr w8, [x0, #{profiling_info}]
    START_METHOD

// Carries on with the method in x0 at the instruction in w1. x2 points at each register's value, and a word that is
// not zero if that is a reference.
    .global art_quick_resume_in_nterp
art_quick_resume_in_nterp:
    MAKE_FRAME
    SAVE_REST
    ldr w8, [x0, #{profiling_info}]
    ADOPT_FRAME
    mov w22, w1
    ldrh w9, [x14]
1:  cbz w9, 2f
    ldp w3, w4, [x2], #8
    cmp w4, #0
    csel w4, w3, wzr, ne
    str w3, [x12], #4
    str w4, [x13], #4
    sub w9, w9, #1
    b 1b
2:  NEXT 0
