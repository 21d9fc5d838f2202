// Classes, objects, arrays and fields.
//
// Null checks are left to the MMU, as in compiled code, and slow paths to the stubs that compiled code uses.

// Has a stub work on the object in vAA.
.macro ON_OBJECT stub
    GET w, 16, AA
    bl \stub
    NEXT 1
.endm

// The string may move, so the cache holds its slot.
.macro CONST_STRING units
    RESOLVED
    ldr w0, [x8]
    SET_OBJECT w, 0, AA
    NEXT \units
.endm

.macro CONST_CLASS
    RESOLVED
    SET_OBJECT w, 8, AA
    NEXT 2
.endm

.macro CONST_INVOKE
    bl art_quick_resolve_invoke_constant
    SET_OBJECT w, 16, AA
    NEXT 2
.endm

// Leaves the instruction's class in w17, and zero in w0 if the display shows the object in w16 to be of it.
.macro TEST_DISPLAY
    RESOLVED
    ldr w0, [x16, #{class}]
    lsr x1, x8, #{offset_bit}
    ldr w0, [x0, x1]
    mov w17, w8
    eor w0, w0, w17
.endm

// For null, this and instance-of resolve nothing.
.macro CHECK_CAST
    GET w, 16, AA
    cbnz xINFO, .Lcount_cast
.Lcounted_cast:
    cbz w16, 1f
    TEST_DISPLAY
    cbnz w0, 2f
1:  NEXT 2
2:  bl art_quick_check_instance_of
    NEXT 2
.endm

.macro INSTANCE_OF
    GET w, 16, B
    cbnz xINFO, .Lcount_instance_of
.Lcounted_instance_of:
    cbz w16, 2f
    TEST_DISPLAY
    tbnz x8, #{display_decides_bit}, 1f
    bl art_quick_instance_of
    b 2f
1:  clz w16, w0
    lsr w16, w16, #5                // only zero has 32 leading zeros
2:  SET w, 16, A
    NEXT 2
.endm

.macro NEW_INSTANCE
    RESOLVED
    mov w16, w8
    bl art_quick_alloc_object
    SET_OBJECT w, 16, AA
    NEXT 2
.endm

.macro NEW_ARRAY
    RESOLVED
    mov w16, w8
    GET w, 17, B
    bl art_quick_alloc_array
    SET_OBJECT w, 16, A
    NEXT 2
.endm

// An instruction that the runtime carries out whole, and counts if it has anything to count.
.macro IN_RUNTIME function, units
    mov w3, wINFO
    RUNTIME \function
    NEXT \units
.endm

// ---- The write barriers, around a store of w0 to the address in x16. No suspend point comes between them.

.macro DIRTY_CARD
    lsr w16, w16, #{card_shift}
    strb wzr, [x16]
.endm

.macro STORE_REFERENCE op
    cbz w20, 7f
    bl art_quick_pre_write_barrier
7:  \op w0, [x16]
    DIRTY_CARD
.endm

// ---- Arrays

.macro ARRAY_LENGTH
    GET w, 0, B
    ldr w0, [x0, #{length}]
    SET w, 0, A
    NEXT 1
.endm

// Leaves the array in x1, and in x2 the address of the element less the offset of the first.
// The handler must end with OUT_OF_BOUNDS, since a test of one bit does not reach far.
.macro ARRAY_ELEMENT shift
    GET w, 1, BB
    GET w, 16, CC
    ldr w17, [x1, #{length}]
    sub x9, x16, x17
    tbz x9, #63, 9f
    add x2, x1, x16, lsl #\shift
.endm

.macro OUT_OF_BOUNDS
9:  bl art_quick_throw_array_bounds
.endm

.set .Ldata_0, {data_0}
.set .Ldata_1, {data_1}
.set .Ldata_2, {data_2}
.set .Ldata_3, {data_3}

.macro AGET set, t, op, shift
    ARRAY_ELEMENT \shift
    \op \t\()0, [x2, #.Ldata_\shift]
    \set \t, 0, AA
    NEXT 2
    OUT_OF_BOUNDS
.endm

.macro APUT t, op, shift
    ARRAY_ELEMENT \shift
    GET \t, 0, AA
    \op \t\()0, [x2, #.Ldata_\shift]
    NEXT 2
    OUT_OF_BOUNDS
.endm

// Null fits, as does an instance of exactly the element class, and anything if that is Object.
.macro APUT_OBJECT
    ARRAY_ELEMENT 2
    GET w, 0, AA
    cbz w0, 1f
    ldr w3, [x1, #{class}]
    ldr w3, [x3, #{component_type}]
    ldr w4, [x0, #{class}]
    eor w4, w4, w3
    cbz w4, 1f
    ldr w4, [x3, #{super_class}]
    cbnz w4, 2f
1:  add x16, x2, #.Ldata_2
    STORE_REFERENCE str
    NEXT 2
    OUT_OF_BOUNDS
    OUT_OF_LINE
2:  mov w16, w1
    mov w17, w0
    bl art_quick_check_array_store
    b 1b
    BACK_IN_LINE
.endm

// ---- Fields

// A field instruction. `place` puts the field's address in x16, and `plain` or `careful` moves the value.
// One branch stands for both a miss and a field that needs care. `after` follows the careful move.
.macro FIELD place, plain, careful, after
    PROBE_RECENT xPC, xMETHOD
    orr x10, x9, x8, lsr #{careful_bit}
    cbnz x10, 8f
    \place 0
    \plain
    NEXT 2
    OUT_OF_LINE
8:  cbnz x9, .Lmiss
    \place 1
    \careful
    \after
    NEXT 2
    BACK_IN_LINE
.endm

// On an emulator, a volatile store needs a fence. `burin_abi::ordering` says why.
.macro STORE_FENCE
    adrp x9, {needs_fence}
    ldrb w9, [x9, :lo12:{needs_fence}]
    cbz w9, . + 8
    dmb ish
.endm

.macro IN_INSTANCE is_careful
    GET w, 16, B
    .if \is_careful
    cbz w16, .Lnull_pointer
    .endif
    add w16, w16, w8
.endm

.macro IN_CLASS is_careful
    mov w16, w8
.endm

// An acquiring load cannot extend a sign, so `extend` does.
.macro FIELD_LOAD set, t, operand, op, extend
    \op \t\()0, [x16]
    .ifnb \extend
    \extend w0, w0
    .endif
    \set \t, 0, \operand
.endm

.macro FIELD_STORE t, operand, op
    GET \t, 0, \operand
    \op \t\()0, [x16]
.endm

.macro INSTANCE_STORE_REFERENCE op
    GET w, 0, A
    STORE_REFERENCE \op
.endm

// A class is immortal, so the marker does not care what a static field held.
.macro STATIC_STORE_REFERENCE op
    FIELD_STORE w, AA, \op
    DIRTY_CARD
.endm

.macro IGET set, t, op, acquire, extend
    FIELD IN_INSTANCE, "FIELD_LOAD \set, \t, A, \op", "FIELD_LOAD \set, \t, A, \acquire, \extend"
.endm

.macro SGET set, t, op, acquire, extend
    FIELD IN_CLASS, "FIELD_LOAD \set, \t, AA, \op", "FIELD_LOAD \set, \t, AA, \acquire, \extend"
.endm

.macro IPUT t, op, release
    FIELD IN_INSTANCE, "FIELD_STORE \t, A, \op", "FIELD_STORE \t, A, \release", STORE_FENCE
.endm

.macro SPUT t, op, release
    FIELD IN_CLASS, "FIELD_STORE \t, AA, \op", "FIELD_STORE \t, AA, \release", STORE_FENCE
.endm

.macro IPUT_OBJECT
    FIELD IN_INSTANCE, "INSTANCE_STORE_REFERENCE str", "INSTANCE_STORE_REFERENCE stlr", STORE_FENCE
.endm

.macro SPUT_OBJECT
    FIELD IN_CLASS, "STATIC_STORE_REFERENCE str", "STATIC_STORE_REFERENCE stlr", STORE_FENCE
.endm
