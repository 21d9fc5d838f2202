// Everything here follows the C convention, AAPCS64.

.macro JNI_ENTRY name
    .section .text.\name, "ax"
    .global \name
    .type \name, %function
    .balign 16
\name:
    .cfi_startproc
.endm

// From Rust into C.
//
//   x0  the code         x1  its registers        x2  its stack arguments        x3  how many those are
//   x4  the thread, which stays in x19 for the lookup stubs
JNI_ENTRY art_jni_call_stub
    stp x29, x30, [sp, #-32]!
    mov x29, sp
    FRAME_HAS_RECORD 32
    str x19, [sp, #16]
    mov x19, x4
    mov x16, x0
    add x9, x3, #1
    and x9, x9, #~1
    sub sp, sp, x9, lsl #3
    cbz x3, 2f
1:  sub x3, x3, #1
    ldr x9, [x2, x3, lsl #3]
    str x9, [sp, x3, lsl #3]
    cbnz x3, 1b
2:  add x9, x1, #{float}
    ld1 {{v0.1d, v1.1d, v2.1d, v3.1d}}, [x9], #32
    ld1 {{v4.1d, v5.1d, v6.1d, v7.1d}}, [x9]
    add x9, x1, #{core}
    ldp x0, x1, [x9]
    ldp x2, x3, [x9, #16]
    ldp x4, x5, [x9, #32]
    ldp x6, x7, [x9, #48]
    blr x16
    fmov x1, d0
    mov sp, x29
    ldr x19, [sp, #16]
    ldp x29, x30, [sp], #32
    ret
.cfi_endproc
.size art_jni_call_stub, . - art_jni_call_stub

// The frame of the stubs below: a frame record, a va_list, q0 to q7, and x0 to x7.
.set .Llist, 16
.set .Lvectors, .Llist + {list_size}
.set .Lcores, .Lvectors + 8 * 16
.set .Lc_frame, .Lcores + 8 * 8

.macro C_ARGUMENTS op
    \op q0, q1, [sp, #.Lvectors]
    \op q2, q3, [sp, #.Lvectors + 32]
    \op q4, q5, [sp, #.Lvectors + 64]
    \op q6, q7, [sp, #.Lvectors + 96]
    \op x0, x1, [sp, #.Lcores]
    \op x2, x3, [sp, #.Lcores + 16]
    \op x4, x5, [sp, #.Lcores + 32]
    \op x6, x7, [sp, #.Lcores + 48]
.endm

.macro SAVE_C_ARGUMENTS
    stp x29, x30, [sp, #-.Lc_frame]!
    mov x29, sp
    FRAME_HAS_RECORD .Lc_frame
    C_ARGUMENTS stp
.endm

// Stands in for a native method's code: has `function` find that, given `argument`, and continues in it. If there is
// none, an exception is pending, and the caller will not look at the result.
.macro LOOKUP_STUB name, function, argument
JNI_ENTRY \name
    SAVE_C_ARGUMENTS
    mov x0, \argument
    bl \function
    mov x16, x0
    C_ARGUMENTS ldp
    ldp x29, x30, [sp], #.Lc_frame
    cbz x16, 9f
    br x16
9:  ret
.cfi_endproc
.size \name, . - \name
.endm

// A critical native has no JNIEnv to find its thread by.
LOOKUP_STUB art_jni_dlsym_lookup_stub, artFindNativeMethod, x0
LOOKUP_STUB art_jni_dlsym_lookup_critical_stub, artFindNativeMethodRunnable, x19

// A variadic function with `fixed` named parameters, which stable Rust cannot define. It makes a va_list of the rest
// for `function`. That returns bits, which go in both x0 and d0, so one stub serves every type of result.
.macro VARIADIC_STUB name, function, fixed
JNI_ENTRY \name
    SAVE_C_ARGUMENTS
    add x\fixed, sp, #.Llist
    add x9, sp, #.Lc_frame
    str x9, [x\fixed, #{list_stack}]
    str x9, [x\fixed, #{list_core_end}]
    add x9, sp, #.Lcores
    str x9, [x\fixed, #{list_float_end}]
    mov w9, #(-8 * (8 - \fixed))
    str w9, [x\fixed, #{list_core_offset}]
    mov w9, #(-16 * 8)
    str w9, [x\fixed, #{list_float_offset}]
    bl \function
    fmov d0, x0
    ldp x29, x30, [sp], #.Lc_frame
    ret
.cfi_endproc
.size \name, . - \name
.endm

VARIADIC_STUB art_jni_new_object, artJniNewObject, 3
VARIADIC_STUB art_jni_call_virtual, artJniCallVirtual, 3
VARIADIC_STUB art_jni_call_nonvirtual, artJniCallNonvirtual, 4
VARIADIC_STUB art_jni_call_static, artJniCallStatic, 3
