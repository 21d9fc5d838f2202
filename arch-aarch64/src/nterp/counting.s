// Counting for the JIT, and leaving a frame to the code that it makes. Threads race on the counts, which loses a few
// and nothing more.

.macro INCREMENT base, offset
    ldr w9, [\base, #(\offset)]
    add w9, w9, #1
    str w9, [\base, #(\offset)]
.endm

// Takes one off the count in w9, which came from there, and goes to `expired` if that was the last.
.macro COUNT_DOWN base, offset, expired
    cbz w9, 9f
    sub w9, w9, #1
    str w9, [\base, #(\offset)]
    cbz w9, \expired
9:  ldr x21, [x21]
    NEXT 0
.endm

// w9 is the method's hotness count. A frame that has a ProfilingInfo counts there instead.
.Lcount_entry:
    mov w4, #1
    cbz xINFO, .Lcount_hotness
    INCREMENT xINFO, {info_entries}
    str wzr, [xINFO, #{info_laps}]
    ldr w9, [xINFO, #{info_entries_left}]
    COUNT_DOWN xINFO, {info_entries_left}, .Lexpired

.Lcount_back_edge:
    mov w4, #0
    cbz xINFO, .Lcount_hotness
    ldr w9, [xINFO, #{info_back_edges_left}]
    COUNT_DOWN xINFO, {info_back_edges_left}, .Lexpired

.Lcount_hotness:
    COUNT_DOWN xMETHOD, {hotness}, .Lexpired

// w4 says whether it was at the method's entry.
.Lexpired:
    mov w3, wINFO
    RUNTIME artNterpHotMethod
    cbnz x1, .Lreplace_frame
    mov wINFO, w0
    ldr x21, [x21]
    NEXT 0

// On-stack replacement. The runtime has copied the DEX registers to x0, so the frame can go, and the code at x1 is
// entered as if the caller had called that.
.Lreplace_frame:
    mov x16, x1
    mov x1, x0
    mov x0, xMETHOD
    RESTORE_POINTERS
    RESTORE_REST_AND_POP
    adr x9, .Lreturned
    eor x9, x9, x30
    cbnz x9, 1f
    ldr w9, [x0, #{shorty}]
    ldrb w9, [x9]
    UNLESS_LETTER float, 1f
    adr x30, .Lreturned_float
1:  br x16

// Points x12 at the instruction's words in the ProfilingInfo, less their offset.
.macro OWN_WORDS
    ldr w12, [xMETHOD, #{code_item}]
    sub x12, xPC, x12
    add x12, xINFO, x12, lsl #1
.endm

.Lcount_taken:
    OWN_WORDS
    INCREMENT x12, {info_words}
    GOTO BBBB

.Lcount_not_taken:
    OWN_WORDS
    INCREMENT x12, ({info_words} + 4)
    NEXT 2

// The case is number x1 of the offsets at x2, and x0 is that offset.
.Lcount_case:
    ldr w12, [xMETHOD, #{code_item}]
    add x2, x2, x1, lsl #2
    sub x12, x2, x12
    add x12, xINFO, x12, lsl #1
    INCREMENT x12, {info_words}
    BRANCH

.Lcount_no_case:
    OWN_WORDS
    INCREMENT x12, {info_words}
    NEXT 3

// Notes the class of the object in w16, which is about to be tested.
.macro COUNT_CLASS test
.Lcount_\test:
    OWN_WORDS
    mov w11, #{mixed}
    cbz w16, 1f
    ldr w10, [x16, #{class}]
    ldr w9, [x12, #{info_words}]
    cmp w9, #0
    ccmp w9, w10, #4, ne            // "equal" if it is the first class, or the same one again
    csel w11, w10, w11, eq
1:  str w11, [x12, #{info_words}]
    INCREMENT x12, ({info_words} + 4)
    b .Lcounted_\test
.endm

    COUNT_CLASS cast
    COUNT_CLASS instance_of

// Counts a call of x0 in the instruction's inline cache. A callee that is watched is interpreted, even if it has
// compiled code. That is every call until its count has run out, and then one now and again, together with all that it
// calls, so that a later phase of the program is seen too. A callee that has spent long in its loops is left alone.
.macro COUNT_CALL form
.Lcount_call_\form:
    tst x8, #((1 << {virtual_bit}) | (1 << {interface_bit}))
    csel w11, w11, w0, ne           // the key
    OWN_WORDS
    ldr w12, [x12, #{info_words}]
1:  cbz w12, .Lnew_cache_entry
    ldr w9, [x12, #{cache_key}]
    cbz w9, 2f
    eor w9, w9, w11
    cbz w9, 2f
    ldr w12, [x12, #{cache_next}]
    b 1b
2:  INCREMENT x12, {cache_count}
    ldr w12, [x12, #{cache_callee}]
    cbz w12, .Lcall_entry_point_\form
    ldr w10, [x12, #{info_heat}]
    and w10, w10, #(-{watched_laps})
    cbnz w10, .Lcall_entry_point_\form
    and w9, w9, #({watch_period} - 1)
    cbz w9, 3f
    ldr w9, [x12, #{info_entries_left}]
    cbnz w9, 3f
    ldr w9, [xINFO, #{info_entries_left}]
    cbnz w9, .Lcall_entry_point_\form
3:  mov w8, w12
    b .Lcall_in_nterp_\form
.endm

    COUNT_CALL list
    COUNT_CALL range

// The instruction then starts again.
.Lnew_cache_entry:
    mov w3, wINFO
    mov w4, w11
    mov w5, w0
    RUNTIME artNterpNewCacheEntry
    mov wINFO, w0
    NEXT 0

