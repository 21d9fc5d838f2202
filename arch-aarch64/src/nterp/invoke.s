// The invoke and return instructions. Each invoke picks its callee here, and goes on in calls.s.

// Goes to `found` with the callee in x0, given the cache's value in x8 and the receiver in x1. Goes to `missing`
// if the receiver's class has never had this interface method called. Leaves that class in w11. Uses x9 and x10.
.macro SELECT_CALLEE found, missing
    ldr w11, [x1, #{class}]
    tbz x8, #{virtual_bit}, 1f
    ldr w0, [x11, w8, uxtw]
    b \found
1:  mov w0, w8
    tbz x8, #{interface_bit}, \found
    ldr w9, [x11, #{imt}]
    lsr x10, x8, #{offset_bit}
    ldr x0, [x9, x10]
    ldr w9, [x11, #{imt_conflicts}]
2:  eor w10, w0, w8
    lsr x0, x0, #32
    cbz w10, \found
    ldr x0, [x9], #{imt_entry_size}
    cbnz x0, 2b
    b \missing
.endm

// `form` is list or range, and `receiver` the operand that names the first argument.
.macro INVOKE_ON_RECEIVER form, receiver
    RESOLVED
    GET w, 1, \receiver
    SELECT_CALLEE .Lcall_\form, .Limt_miss
.endm

.macro INVOKE_DIRECT form, receiver
    RESOLVED
    GET w, 1, \receiver
    ldr w1, [x1, #{class}]          // the null check
    mov w0, w8
    tbz x8, #{empty_bit}, .Lcall_\form
    NEXT 3
.endm

.macro INVOKE_STATIC form
    RESOLVED
    mov w0, w8
    b .Lcall_\form
.endm

// Points x11 at the saved registers, and reloads those that every caller needs. The two arrays are of one size.
.macro RESTORE_POINTERS
    sub x11, xFP, xREFS
    add x11, xFP, x11
    ldr xPC, [x11, #{saved_x22}]
    ldr xREFS, [x11, #{saved_x25}]
    ldr xINFO, [x11, #{saved_x27}]
    ldp xFP, x30, [x11, #{saved_x29}]
.endm

.macro RESTORE_REST_AND_POP
    ldp xINST, xIBASE, [x11, #{saved_x23}]
    ldr xMETHOD, [x11, #{saved_x26}]
    add sp, x11, #{saves_size}
.endm

// Returns x0. If the caller is nterp, its next instruction is dispatched from here, and is probably `taker`.
.macro LEAVE taker
    RESTORE_POINTERS
    adr x9, .Lreturned
    eor x9, x9, x30
    cbnz x9, 1f
    add sp, x11, #{saves_size}
    ldr xMETHOD, [sp]
    FETCH 3
    .ifnb \taker
    sub x10, x9, #.Lopcode_\taker
    cbz x10, .Lop_\taker
    .endif
    DISPATCH
1:  RESTORE_REST_AND_POP
    fmov d0, x0
    ret
.endm

.macro RETURN t, taker
    GET \t, 0, AA
    LEAVE \taker
.endm

.macro RETURN_VOID
    ldr w9, [xMETHOD, #{access_flags}]
    tbz w9, #{constructor_bit}, 2f
    dmb ishst                       // for its final fields
2:  LEAVE
.endm
