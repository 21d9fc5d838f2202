// The handlers, one for each opcode and all of one size. The verifier refuses the opcodes that have none.

    .section .text.nterp, "ax"
    .global nterp_handlers
    .type nterp_handlers, %function
    .balign 4096
nterp_handlers:
    // For debuggers. The two arrays are equally long, so the frame ends at xFP + (xFP - xREFS) and the saved registers.
    .cfi_startproc
    .cfi_escape 0x0f, 10, 0x70 + 29, 0, 0x70 + 29, 0, 0x22, 0x70 + 25, 0, 0x1c, 0x23, {saves_size}
    .cfi_offset x22, {saved_x22} - {saves_size}
    .cfi_offset x25, {saved_x25} - {saves_size}
    .cfi_offset x27, {saved_x27} - {saves_size}
    .cfi_offset x29, {saved_x29} - {saves_size}
    .cfi_offset x30, -8

OP 0x00, nop,                      NEXT, 1
OP 0x01, move,                     MOVE, SET, w, A, B, 1
OP 0x02, move_from16,              MOVE, SET, w, AA, BBBB, 2
OP 0x03, move_16,                  MOVE, SET, w, BBBB, CCCC, 3
OP 0x04, move_wide,                MOVE, SET, x, A, B, 1
OP 0x05, move_wide_from16,         MOVE, SET, x, AA, BBBB, 2
OP 0x06, move_wide_16,             MOVE, SET, x, BBBB, CCCC, 3
OP 0x07, move_object,              MOVE, SET_OBJECT, w, A, B, 1
OP 0x08, move_object_from16,       MOVE, SET_OBJECT, w, AA, BBBB, 2
OP 0x09, move_object_16,           MOVE, SET_OBJECT, w, BBBB, CCCC, 3
OP 0x0a, move_result,              MOVE_RESULT, SET, w
OP 0x0b, move_result_wide,         MOVE_RESULT, SET, x
OP 0x0c, move_result_object,       MOVE_RESULT, SET_OBJECT, w
OP 0x0d, move_exception,           NEXT, 1      // it was stored when the handler was found
OP 0x0e, return_void,              RETURN_VOID
OP 0x0f, return,                   RETURN, w, move_result
OP 0x10, return_wide,              RETURN, x, move_result_wide
OP 0x11, return_object,            RETURN, w, move_result_object

OP 0x12, const_4,                  CONST, w, A, B, 1
OP 0x13, const_16,                 CONST, w, AA, BBBB, 2
OP 0x14, const,                    CONST, w, AA, BBBBBBBB, 3
OP 0x15, const_high16,             CONST, w, AA, BBBB, 2, 16
OP 0x16, const_wide_16,            CONST, x, AA, BBBB, 2
OP 0x17, const_wide_32,            CONST, x, AA, BBBBBBBB, 3
OP 0x18, const_wide,               CONST_WIDE
OP 0x19, const_wide_high16,        CONST, x, AA, BBBB, 2, 48
OP 0x1a, const_string,             CONST_STRING, 2
OP 0x1b, const_string_jumbo,       CONST_STRING, 3
OP 0x1c, const_class,              CONST_CLASS

OP 0x1d, monitor_enter,            ON_OBJECT, art_quick_lock_object
OP 0x1e, monitor_exit,             ON_OBJECT, art_quick_unlock_object
OP 0x1f, check_cast,               CHECK_CAST
OP 0x20, instance_of,              INSTANCE_OF
OP 0x21, array_length,             ARRAY_LENGTH
OP 0x22, new_instance,             NEW_INSTANCE
OP 0x23, new_array,                NEW_ARRAY
OP 0x24, filled_new_array,         IN_RUNTIME, artNterpFilledNewArray, 3
OP 0x25, filled_new_array_range,   IN_RUNTIME, artNterpFilledNewArray, 3
OP 0x26, fill_array_data,          IN_RUNTIME, artNterpFillArrayData, 3
OP 0x27, throw,                    ON_OBJECT, art_quick_deliver_exception

OP 0x28, goto,                     GOTO, AA
OP 0x29, goto_16,                  GOTO, BBBB
OP 0x2a, goto_32,                  GOTO, BBBBBBBB
OP 0x2b, packed_switch,            PACKED_SWITCH
OP 0x2c, sparse_switch,            SPARSE_SWITCH
OP 0x2d, cmpl_float,               COMPARE, s, fcmp, gt, ge
OP 0x2e, cmpg_float,               COMPARE, s, fcmp, hi, pl
OP 0x2f, cmpl_double,              COMPARE, d, fcmp, gt, ge
OP 0x30, cmpg_double,              COMPARE, d, fcmp, hi, pl
OP 0x31, cmp_long,                 COMPARE, x, cmp, gt, ge
OP 0x32, if_eq,                    IF_TEST, eq
OP 0x33, if_ne,                    IF_TEST, ne
OP 0x34, if_lt,                    IF_TEST, lt
OP 0x35, if_ge,                    IF_TEST, ge
OP 0x36, if_gt,                    IF_TEST, gt
OP 0x37, if_le,                    IF_TEST, le
OP 0x38, if_eqz,                   IF_ZERO_TEST, eq
OP 0x39, if_nez,                   IF_ZERO_TEST, ne
OP 0x3a, if_ltz,                   IF_ZERO_TEST, lt
OP 0x3b, if_gez,                   IF_ZERO_TEST, ge
OP 0x3c, if_gtz,                   IF_ZERO_TEST, gt
OP 0x3d, if_lez,                   IF_ZERO_TEST, le

OP 0x44, aget,                     AGET, SET, w, ldr, 2
OP 0x45, aget_wide,                AGET, SET, x, ldr, 3
OP 0x46, aget_object,              AGET, SET_OBJECT, w, ldr, 2
OP 0x47, aget_boolean,             AGET, SET, w, ldrb, 0
OP 0x48, aget_byte,                AGET, SET, w, ldrsb, 0
OP 0x49, aget_char,                AGET, SET, w, ldrh, 1
OP 0x4a, aget_short,               AGET, SET, w, ldrsh, 1
OP 0x4b, aput,                     APUT, w, str, 2
OP 0x4c, aput_wide,                APUT, x, str, 3
OP 0x4d, aput_object,              APUT_OBJECT
OP 0x4e, aput_boolean,             APUT, w, strb, 0
OP 0x4f, aput_byte,                APUT, w, strb, 0
OP 0x50, aput_char,                APUT, w, strh, 1
OP 0x51, aput_short,               APUT, w, strh, 1

OP 0x52, iget,                     IGET, SET, w, ldr, ldar
OP 0x53, iget_wide,                IGET, SET, x, ldr, ldar
OP 0x54, iget_object,              IGET, SET_OBJECT, w, ldr, ldar
OP 0x55, iget_boolean,             IGET, SET, w, ldrb, ldarb
OP 0x56, iget_byte,                IGET, SET, w, ldrsb, ldarb, sxtb
OP 0x57, iget_char,                IGET, SET, w, ldrh, ldarh
OP 0x58, iget_short,               IGET, SET, w, ldrsh, ldarh, sxth
OP 0x59, iput,                     IPUT, w, str, stlr
OP 0x5a, iput_wide,                IPUT, x, str, stlr
OP 0x5b, iput_object,              IPUT_OBJECT
OP 0x5c, iput_boolean,             IPUT, w, strb, stlrb
OP 0x5d, iput_byte,                IPUT, w, strb, stlrb
OP 0x5e, iput_char,                IPUT, w, strh, stlrh
OP 0x5f, iput_short,               IPUT, w, strh, stlrh

OP 0x60, sget,                     SGET, SET, w, ldr, ldar
OP 0x61, sget_wide,                SGET, SET, x, ldr, ldar
OP 0x62, sget_object,              SGET, SET_OBJECT, w, ldr, ldar
OP 0x63, sget_boolean,             SGET, SET, w, ldrb, ldarb
OP 0x64, sget_byte,                SGET, SET, w, ldrsb, ldarb, sxtb
OP 0x65, sget_char,                SGET, SET, w, ldrh, ldarh
OP 0x66, sget_short,               SGET, SET, w, ldrsh, ldarh, sxth
OP 0x67, sput,                     SPUT, w, str, stlr
OP 0x68, sput_wide,                SPUT, x, str, stlr
OP 0x69, sput_object,              SPUT_OBJECT
OP 0x6a, sput_boolean,             SPUT, w, strb, stlrb
OP 0x6b, sput_byte,                SPUT, w, strb, stlrb
OP 0x6c, sput_char,                SPUT, w, strh, stlrh
OP 0x6d, sput_short,               SPUT, w, strh, stlrh

OP 0x6e, invoke_virtual,           INVOKE_ON_RECEIVER, list, C
OP 0x6f, invoke_super,             INVOKE_DIRECT, list, C
OP 0x70, invoke_direct,            INVOKE_DIRECT, list, C
OP 0x71, invoke_static,            INVOKE_STATIC, list
OP 0x72, invoke_interface,         INVOKE_ON_RECEIVER, list, C
OP 0x74, invoke_virtual_range,     INVOKE_ON_RECEIVER, range, CCCC
OP 0x75, invoke_super_range,       INVOKE_DIRECT, range, CCCC
OP 0x76, invoke_direct_range,      INVOKE_DIRECT, range, CCCC
OP 0x77, invoke_static_range,      INVOKE_STATIC, range
OP 0x78, invoke_interface_range,   INVOKE_ON_RECEIVER, range, CCCC

OP 0x7b, neg_int,                  UNARY, neg, w, w
OP 0x7c, not_int,                  UNARY, mvn, w, w
OP 0x7d, neg_long,                 UNARY, neg, x, x
OP 0x7e, not_long,                 UNARY, mvn, x, x
OP 0x7f, neg_float,                UNARY, fneg, s, s
OP 0x80, neg_double,               UNARY, fneg, d, d
OP 0x81, int_to_long,              UNARY, sxtw, x, w
OP 0x82, int_to_float,             UNARY, scvtf, s, w
OP 0x83, int_to_double,            UNARY, scvtf, d, w
OP 0x84, long_to_int,              MOVE, SET, w, A, B, 1
OP 0x85, long_to_float,            UNARY, scvtf, s, x
OP 0x86, long_to_double,           UNARY, scvtf, d, x
OP 0x87, float_to_int,             UNARY, fcvtzs, w, s
OP 0x88, float_to_long,            UNARY, fcvtzs, x, s
OP 0x89, float_to_double,          UNARY, fcvt, d, s
OP 0x8a, double_to_int,            UNARY, fcvtzs, w, d
OP 0x8b, double_to_long,           UNARY, fcvtzs, x, d
OP 0x8c, double_to_float,          UNARY, fcvt, s, d
OP 0x8d, int_to_byte,              UNARY, sxtb, w, w
OP 0x8e, int_to_char,              UNARY, uxth, w, w
OP 0x8f, int_to_short,             UNARY, sxth, w, w

OP 0x90, add_int,                  BINARY, w, add
OP 0x91, sub_int,                  BINARY, w, sub
OP 0x92, mul_int,                  BINARY, w, mul
OP 0x93, div_int,                  BINARY, w, DIVIDE
OP 0x94, rem_int,                  BINARY, w, REMAINDER_W
OP 0x95, and_int,                  BINARY, w, and
OP 0x96, or_int,                   BINARY, w, orr
OP 0x97, xor_int,                  BINARY, w, eor
OP 0x98, shl_int,                  BINARY, w, lsl
OP 0x99, shr_int,                  BINARY, w, asr
OP 0x9a, ushr_int,                 BINARY, w, lsr
OP 0x9b, add_long,                 BINARY, x, add
OP 0x9c, sub_long,                 BINARY, x, sub
OP 0x9d, mul_long,                 BINARY, x, mul
OP 0x9e, div_long,                 BINARY, x, DIVIDE
OP 0x9f, rem_long,                 BINARY, x, REMAINDER_X
OP 0xa0, and_long,                 BINARY, x, and
OP 0xa1, or_long,                  BINARY, x, orr
OP 0xa2, xor_long,                 BINARY, x, eor
OP 0xa3, shl_long,                 BINARY, x, lsl, w
OP 0xa4, shr_long,                 BINARY, x, asr, w
OP 0xa5, ushr_long,                BINARY, x, lsr, w
OP 0xa6, add_float,                BINARY, s, fadd
OP 0xa7, sub_float,                BINARY, s, fsub
OP 0xa8, mul_float,                BINARY, s, fmul
OP 0xa9, div_float,                BINARY, s, fdiv
OP 0xaa, rem_float,                BINARY, s, REMAINDER_S
OP 0xab, add_double,               BINARY, d, fadd
OP 0xac, sub_double,               BINARY, d, fsub
OP 0xad, mul_double,               BINARY, d, fmul
OP 0xae, div_double,               BINARY, d, fdiv
OP 0xaf, rem_double,               BINARY, d, REMAINDER_D

OP 0xb0, add_int_2addr,            BINARY_2ADDR, w, add
OP 0xb1, sub_int_2addr,            BINARY_2ADDR, w, sub
OP 0xb2, mul_int_2addr,            BINARY_2ADDR, w, mul
OP 0xb3, div_int_2addr,            BINARY_2ADDR, w, DIVIDE
OP 0xb4, rem_int_2addr,            BINARY_2ADDR, w, REMAINDER_W
OP 0xb5, and_int_2addr,            BINARY_2ADDR, w, and
OP 0xb6, or_int_2addr,             BINARY_2ADDR, w, orr
OP 0xb7, xor_int_2addr,            BINARY_2ADDR, w, eor
OP 0xb8, shl_int_2addr,            BINARY_2ADDR, w, lsl
OP 0xb9, shr_int_2addr,            BINARY_2ADDR, w, asr
OP 0xba, ushr_int_2addr,           BINARY_2ADDR, w, lsr
OP 0xbb, add_long_2addr,           BINARY_2ADDR, x, add
OP 0xbc, sub_long_2addr,           BINARY_2ADDR, x, sub
OP 0xbd, mul_long_2addr,           BINARY_2ADDR, x, mul
OP 0xbe, div_long_2addr,           BINARY_2ADDR, x, DIVIDE
OP 0xbf, rem_long_2addr,           BINARY_2ADDR, x, REMAINDER_X
OP 0xc0, and_long_2addr,           BINARY_2ADDR, x, and
OP 0xc1, or_long_2addr,            BINARY_2ADDR, x, orr
OP 0xc2, xor_long_2addr,           BINARY_2ADDR, x, eor
OP 0xc3, shl_long_2addr,           BINARY_2ADDR, x, lsl, w
OP 0xc4, shr_long_2addr,           BINARY_2ADDR, x, asr, w
OP 0xc5, ushr_long_2addr,          BINARY_2ADDR, x, lsr, w
OP 0xc6, add_float_2addr,          BINARY_2ADDR, s, fadd
OP 0xc7, sub_float_2addr,          BINARY_2ADDR, s, fsub
OP 0xc8, mul_float_2addr,          BINARY_2ADDR, s, fmul
OP 0xc9, div_float_2addr,          BINARY_2ADDR, s, fdiv
OP 0xca, rem_float_2addr,          BINARY_2ADDR, s, REMAINDER_S
OP 0xcb, add_double_2addr,         BINARY_2ADDR, d, fadd
OP 0xcc, sub_double_2addr,         BINARY_2ADDR, d, fsub
OP 0xcd, mul_double_2addr,         BINARY_2ADDR, d, fmul
OP 0xce, div_double_2addr,         BINARY_2ADDR, d, fdiv
OP 0xcf, rem_double_2addr,         BINARY_2ADDR, d, REMAINDER_D

OP 0xd0, add_int_lit16,            BINARY_LIT16, add
OP 0xd1, rsub_int,                 BINARY_LIT16, REVERSE_SUB
OP 0xd2, mul_int_lit16,            BINARY_LIT16, mul
OP 0xd3, div_int_lit16,            BINARY_LIT16, DIVIDE
OP 0xd4, rem_int_lit16,            BINARY_LIT16, REMAINDER_W
OP 0xd5, and_int_lit16,            BINARY_LIT16, and
OP 0xd6, or_int_lit16,             BINARY_LIT16, orr
OP 0xd7, xor_int_lit16,            BINARY_LIT16, eor
OP 0xd8, add_int_lit8,             BINARY_LIT8, add
OP 0xd9, rsub_int_lit8,            BINARY_LIT8, REVERSE_SUB
OP 0xda, mul_int_lit8,             BINARY_LIT8, mul
OP 0xdb, div_int_lit8,             BINARY_LIT8, DIVIDE
OP 0xdc, rem_int_lit8,             BINARY_LIT8, REMAINDER_W
OP 0xdd, and_int_lit8,             BINARY_LIT8, and
OP 0xde, or_int_lit8,              BINARY_LIT8, orr
OP 0xdf, xor_int_lit8,             BINARY_LIT8, eor
OP 0xe0, shl_int_lit8,             BINARY_LIT8, lsl
OP 0xe1, shr_int_lit8,             BINARY_LIT8, asr
OP 0xe2, ushr_int_lit8,            BINARY_LIT8, lsr

OP 0xfa, invoke_polymorphic,       IN_RUNTIME, artNterpInvokeDynamic, 4
OP 0xfb, invoke_polymorphic_range, IN_RUNTIME, artNterpInvokeDynamic, 4
OP 0xfc, invoke_custom,            IN_RUNTIME, artNterpInvokeDynamic, 3
OP 0xfd, invoke_custom_range,      IN_RUNTIME, artNterpInvokeDynamic, 3
OP 0xfe, const_method_handle,      CONST_INVOKE
OP 0xff, const_method_type,        CONST_INVOKE
