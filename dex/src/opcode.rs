//! The instruction table. One list yields the enum, the mnemonics, the formats and the flags, so they cannot drift.

/// How an instruction's operands are packed. The first digit is its size in 16-bit code units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `op`
    F10x,
    /// `op vA, vB`
    F12x,
    /// `op vA, #B`
    F11n,
    /// `op vAA`
    F11x,
    /// `op +AA`
    F10t,
    /// `op +AAAA`
    F20t,
    /// `op vAA, vBBBB`
    F22x,
    /// `op vAA, +BBBB`
    F21t,
    /// `op vAA, #BBBB`
    F21s,
    /// `op vAA, #BBBB0000...`
    F21h,
    /// `op vAA, index@BBBB`
    F21c,
    /// `op vAA, vBB, vCC`
    F23x,
    /// `op vAA, vBB, #CC`
    F22b,
    /// `op vA, vB, +CCCC`
    F22t,
    /// `op vA, vB, #CCCC`
    F22s,
    /// `op vA, vB, index@CCCC`
    F22c,
    /// `op +AAAAAAAA`
    F30t,
    /// `op vAAAA, vBBBB`
    F32x,
    /// `op vAA, #BBBBBBBB`
    F31i,
    /// `op vAA, +BBBBBBBB`
    F31t,
    /// `op vAA, index@BBBBBBBB`
    F31c,
    /// `op {vC, vD, vE, vF, vG}, index@BBBB`
    F35c,
    /// `op {vCCCC .. vNNNN}, index@BBBB`
    F3rc,
    /// `op {vC, vD, vE, vF, vG}, method@BBBB, proto@HHHH`
    F45cc,
    /// `op {vCCCC .. vNNNN}, method@BBBB, proto@HHHH`
    F4rcc,
    /// `op vAA, #BBBBBBBBBBBBBBBB`
    F51l,
}

impl Format {
    /// The size in code units.
    #[inline]
    pub const fn size(self) -> u32 {
        use Format::*;
        match self {
            F10x | F12x | F11n | F11x | F10t => 1,
            F20t | F22x | F21t | F21s | F21h | F21c | F23x | F22b | F22t | F22s | F22c => 2,
            F30t | F32x | F31i | F31t | F31c | F35c | F3rc => 3,
            F45cc | F4rcc => 4,
            F51l => 5,
        }
    }
}

/// The table that an instruction's index operand points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    /// No index.
    None,
    /// A string.
    String,
    /// A type.
    Type,
    /// A field.
    Field,
    /// A method.
    Method,
    /// A method, and the prototype of this call.
    MethodAndProto,
    /// A call site.
    CallSite,
    /// A method handle.
    MethodHandle,
    /// A prototype.
    Proto,
}

const CONTINUE: u8 = 1 << 0;
const THROW: u8 = 1 << 1;
const BRANCH: u8 = 1 << 2;
const SWITCH: u8 = 1 << 3;
const RETURN: u8 = 1 << 4;
const INVOKE: u8 = 1 << 5;
const UNUSED: u8 = 1 << 6;

macro_rules! opcodes {
    ($($value:literal $name:ident $mnemonic:literal $format:ident $index:ident ($flags:expr),)*) => {
        /// The low byte of an instruction. Every byte has a variant, so converting one compiles to nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Opcode {
            $(#[doc = concat!("`", $mnemonic, "`")] $name = $value,)*
        }

        impl Opcode {
            /// The opcode with this value.
            #[inline(always)]
            pub const fn from_u8(value: u8) -> Self {
                match value { $($value => Self::$name,)* }
            }

            /// The name in smali and dexdump.
            pub const fn mnemonic(self) -> &'static str {
                match self { $(Self::$name => $mnemonic,)* }
            }

            /// How the operands are packed.
            #[inline]
            pub const fn format(self) -> Format {
                match self { $(Self::$name => Format::$format,)* }
            }

            /// What the index operand names.
            #[inline]
            pub const fn index_kind(self) -> IndexKind {
                match self { $(Self::$name => IndexKind::$index,)* }
            }

            #[inline]
            const fn flags(self) -> u8 {
                match self { $(Self::$name => $flags,)* }
            }
        }
    };
}

impl Opcode {
    /// The size in code units.
    #[inline]
    pub const fn size(self) -> u32 {
        self.format().size()
    }

    /// Whether control can reach the next instruction.
    #[inline]
    pub const fn can_continue(self) -> bool {
        self.flags() & CONTINUE != 0
    }

    /// Whether it can throw, so that a try block around it adds edges to the handlers.
    #[inline]
    pub const fn can_throw(self) -> bool {
        self.flags() & THROW != 0
    }

    /// Whether it is a `goto` or an `if`.
    #[inline]
    pub const fn is_branch(self) -> bool {
        self.flags() & BRANCH != 0
    }

    /// Whether it is a switch.
    #[inline]
    pub const fn is_switch(self) -> bool {
        self.flags() & SWITCH != 0
    }

    /// Whether it returns from the method.
    #[inline]
    pub const fn is_return(self) -> bool {
        self.flags() & RETURN != 0
    }

    /// Whether it calls a method.
    #[inline]
    pub const fn is_invoke(self) -> bool {
        self.flags() & INVOKE != 0
    }

    /// Whether the value names no instruction.
    #[inline]
    pub const fn is_unused(self) -> bool {
        self.flags() & UNUSED != 0
    }
}

impl From<u8> for Opcode {
    #[inline(always)]
    fn from(value: u8) -> Self {
        Self::from_u8(value)
    }
}

opcodes! {
    0x00 Nop "nop" F10x None (CONTINUE),
    0x01 Move "move" F12x None (CONTINUE),
    0x02 MoveFrom16 "move/from16" F22x None (CONTINUE),
    0x03 Move16 "move/16" F32x None (CONTINUE),
    0x04 MoveWide "move-wide" F12x None (CONTINUE),
    0x05 MoveWideFrom16 "move-wide/from16" F22x None (CONTINUE),
    0x06 MoveWide16 "move-wide/16" F32x None (CONTINUE),
    0x07 MoveObject "move-object" F12x None (CONTINUE),
    0x08 MoveObjectFrom16 "move-object/from16" F22x None (CONTINUE),
    0x09 MoveObject16 "move-object/16" F32x None (CONTINUE),
    0x0a MoveResult "move-result" F11x None (CONTINUE),
    0x0b MoveResultWide "move-result-wide" F11x None (CONTINUE),
    0x0c MoveResultObject "move-result-object" F11x None (CONTINUE),
    0x0d MoveException "move-exception" F11x None (CONTINUE),
    0x0e ReturnVoid "return-void" F10x None (RETURN),
    0x0f Return "return" F11x None (RETURN),
    0x10 ReturnWide "return-wide" F11x None (RETURN),
    0x11 ReturnObject "return-object" F11x None (RETURN),
    0x12 Const4 "const/4" F11n None (CONTINUE),
    0x13 Const16 "const/16" F21s None (CONTINUE),
    0x14 Const "const" F31i None (CONTINUE),
    0x15 ConstHigh16 "const/high16" F21h None (CONTINUE),
    0x16 ConstWide16 "const-wide/16" F21s None (CONTINUE),
    0x17 ConstWide32 "const-wide/32" F31i None (CONTINUE),
    0x18 ConstWide "const-wide" F51l None (CONTINUE),
    0x19 ConstWideHigh16 "const-wide/high16" F21h None (CONTINUE),
    0x1a ConstString "const-string" F21c String (CONTINUE | THROW),
    0x1b ConstStringJumbo "const-string/jumbo" F31c String (CONTINUE | THROW),
    0x1c ConstClass "const-class" F21c Type (CONTINUE | THROW),
    0x1d MonitorEnter "monitor-enter" F11x None (CONTINUE | THROW),
    0x1e MonitorExit "monitor-exit" F11x None (CONTINUE | THROW),
    0x1f CheckCast "check-cast" F21c Type (CONTINUE | THROW),
    0x20 InstanceOf "instance-of" F22c Type (CONTINUE | THROW),
    0x21 ArrayLength "array-length" F12x None (CONTINUE | THROW),
    0x22 NewInstance "new-instance" F21c Type (CONTINUE | THROW),
    0x23 NewArray "new-array" F22c Type (CONTINUE | THROW),
    0x24 FilledNewArray "filled-new-array" F35c Type (CONTINUE | THROW),
    0x25 FilledNewArrayRange "filled-new-array/range" F3rc Type (CONTINUE | THROW),
    0x26 FillArrayData "fill-array-data" F31t None (CONTINUE | THROW),
    0x27 Throw "throw" F11x None (THROW),
    0x28 Goto "goto" F10t None (BRANCH),
    0x29 Goto16 "goto/16" F20t None (BRANCH),
    0x2a Goto32 "goto/32" F30t None (BRANCH),
    0x2b PackedSwitch "packed-switch" F31t None (CONTINUE | SWITCH),
    0x2c SparseSwitch "sparse-switch" F31t None (CONTINUE | SWITCH),
    0x2d CmplFloat "cmpl-float" F23x None (CONTINUE),
    0x2e CmpgFloat "cmpg-float" F23x None (CONTINUE),
    0x2f CmplDouble "cmpl-double" F23x None (CONTINUE),
    0x30 CmpgDouble "cmpg-double" F23x None (CONTINUE),
    0x31 CmpLong "cmp-long" F23x None (CONTINUE),
    0x32 IfEq "if-eq" F22t None (CONTINUE | BRANCH),
    0x33 IfNe "if-ne" F22t None (CONTINUE | BRANCH),
    0x34 IfLt "if-lt" F22t None (CONTINUE | BRANCH),
    0x35 IfGe "if-ge" F22t None (CONTINUE | BRANCH),
    0x36 IfGt "if-gt" F22t None (CONTINUE | BRANCH),
    0x37 IfLe "if-le" F22t None (CONTINUE | BRANCH),
    0x38 IfEqz "if-eqz" F21t None (CONTINUE | BRANCH),
    0x39 IfNez "if-nez" F21t None (CONTINUE | BRANCH),
    0x3a IfLtz "if-ltz" F21t None (CONTINUE | BRANCH),
    0x3b IfGez "if-gez" F21t None (CONTINUE | BRANCH),
    0x3c IfGtz "if-gtz" F21t None (CONTINUE | BRANCH),
    0x3d IfLez "if-lez" F21t None (CONTINUE | BRANCH),
    0x3e Unused3e "unused-3e" F10x None (UNUSED),
    0x3f Unused3f "unused-3f" F10x None (UNUSED),
    0x40 Unused40 "unused-40" F10x None (UNUSED),
    0x41 Unused41 "unused-41" F10x None (UNUSED),
    0x42 Unused42 "unused-42" F10x None (UNUSED),
    0x43 Unused43 "unused-43" F10x None (UNUSED),
    0x44 Aget "aget" F23x None (CONTINUE | THROW),
    0x45 AgetWide "aget-wide" F23x None (CONTINUE | THROW),
    0x46 AgetObject "aget-object" F23x None (CONTINUE | THROW),
    0x47 AgetBoolean "aget-boolean" F23x None (CONTINUE | THROW),
    0x48 AgetByte "aget-byte" F23x None (CONTINUE | THROW),
    0x49 AgetChar "aget-char" F23x None (CONTINUE | THROW),
    0x4a AgetShort "aget-short" F23x None (CONTINUE | THROW),
    0x4b Aput "aput" F23x None (CONTINUE | THROW),
    0x4c AputWide "aput-wide" F23x None (CONTINUE | THROW),
    0x4d AputObject "aput-object" F23x None (CONTINUE | THROW),
    0x4e AputBoolean "aput-boolean" F23x None (CONTINUE | THROW),
    0x4f AputByte "aput-byte" F23x None (CONTINUE | THROW),
    0x50 AputChar "aput-char" F23x None (CONTINUE | THROW),
    0x51 AputShort "aput-short" F23x None (CONTINUE | THROW),
    0x52 Iget "iget" F22c Field (CONTINUE | THROW),
    0x53 IgetWide "iget-wide" F22c Field (CONTINUE | THROW),
    0x54 IgetObject "iget-object" F22c Field (CONTINUE | THROW),
    0x55 IgetBoolean "iget-boolean" F22c Field (CONTINUE | THROW),
    0x56 IgetByte "iget-byte" F22c Field (CONTINUE | THROW),
    0x57 IgetChar "iget-char" F22c Field (CONTINUE | THROW),
    0x58 IgetShort "iget-short" F22c Field (CONTINUE | THROW),
    0x59 Iput "iput" F22c Field (CONTINUE | THROW),
    0x5a IputWide "iput-wide" F22c Field (CONTINUE | THROW),
    0x5b IputObject "iput-object" F22c Field (CONTINUE | THROW),
    0x5c IputBoolean "iput-boolean" F22c Field (CONTINUE | THROW),
    0x5d IputByte "iput-byte" F22c Field (CONTINUE | THROW),
    0x5e IputChar "iput-char" F22c Field (CONTINUE | THROW),
    0x5f IputShort "iput-short" F22c Field (CONTINUE | THROW),
    0x60 Sget "sget" F21c Field (CONTINUE | THROW),
    0x61 SgetWide "sget-wide" F21c Field (CONTINUE | THROW),
    0x62 SgetObject "sget-object" F21c Field (CONTINUE | THROW),
    0x63 SgetBoolean "sget-boolean" F21c Field (CONTINUE | THROW),
    0x64 SgetByte "sget-byte" F21c Field (CONTINUE | THROW),
    0x65 SgetChar "sget-char" F21c Field (CONTINUE | THROW),
    0x66 SgetShort "sget-short" F21c Field (CONTINUE | THROW),
    0x67 Sput "sput" F21c Field (CONTINUE | THROW),
    0x68 SputWide "sput-wide" F21c Field (CONTINUE | THROW),
    0x69 SputObject "sput-object" F21c Field (CONTINUE | THROW),
    0x6a SputBoolean "sput-boolean" F21c Field (CONTINUE | THROW),
    0x6b SputByte "sput-byte" F21c Field (CONTINUE | THROW),
    0x6c SputChar "sput-char" F21c Field (CONTINUE | THROW),
    0x6d SputShort "sput-short" F21c Field (CONTINUE | THROW),
    0x6e InvokeVirtual "invoke-virtual" F35c Method (CONTINUE | THROW | INVOKE),
    0x6f InvokeSuper "invoke-super" F35c Method (CONTINUE | THROW | INVOKE),
    0x70 InvokeDirect "invoke-direct" F35c Method (CONTINUE | THROW | INVOKE),
    0x71 InvokeStatic "invoke-static" F35c Method (CONTINUE | THROW | INVOKE),
    0x72 InvokeInterface "invoke-interface" F35c Method (CONTINUE | THROW | INVOKE),
    0x73 Unused73 "unused-73" F10x None (UNUSED),
    0x74 InvokeVirtualRange "invoke-virtual/range" F3rc Method (CONTINUE | THROW | INVOKE),
    0x75 InvokeSuperRange "invoke-super/range" F3rc Method (CONTINUE | THROW | INVOKE),
    0x76 InvokeDirectRange "invoke-direct/range" F3rc Method (CONTINUE | THROW | INVOKE),
    0x77 InvokeStaticRange "invoke-static/range" F3rc Method (CONTINUE | THROW | INVOKE),
    0x78 InvokeInterfaceRange "invoke-interface/range" F3rc Method (CONTINUE | THROW | INVOKE),
    0x79 Unused79 "unused-79" F10x None (UNUSED),
    0x7a Unused7a "unused-7a" F10x None (UNUSED),
    0x7b NegInt "neg-int" F12x None (CONTINUE),
    0x7c NotInt "not-int" F12x None (CONTINUE),
    0x7d NegLong "neg-long" F12x None (CONTINUE),
    0x7e NotLong "not-long" F12x None (CONTINUE),
    0x7f NegFloat "neg-float" F12x None (CONTINUE),
    0x80 NegDouble "neg-double" F12x None (CONTINUE),
    0x81 IntToLong "int-to-long" F12x None (CONTINUE),
    0x82 IntToFloat "int-to-float" F12x None (CONTINUE),
    0x83 IntToDouble "int-to-double" F12x None (CONTINUE),
    0x84 LongToInt "long-to-int" F12x None (CONTINUE),
    0x85 LongToFloat "long-to-float" F12x None (CONTINUE),
    0x86 LongToDouble "long-to-double" F12x None (CONTINUE),
    0x87 FloatToInt "float-to-int" F12x None (CONTINUE),
    0x88 FloatToLong "float-to-long" F12x None (CONTINUE),
    0x89 FloatToDouble "float-to-double" F12x None (CONTINUE),
    0x8a DoubleToInt "double-to-int" F12x None (CONTINUE),
    0x8b DoubleToLong "double-to-long" F12x None (CONTINUE),
    0x8c DoubleToFloat "double-to-float" F12x None (CONTINUE),
    0x8d IntToByte "int-to-byte" F12x None (CONTINUE),
    0x8e IntToChar "int-to-char" F12x None (CONTINUE),
    0x8f IntToShort "int-to-short" F12x None (CONTINUE),
    0x90 AddInt "add-int" F23x None (CONTINUE),
    0x91 SubInt "sub-int" F23x None (CONTINUE),
    0x92 MulInt "mul-int" F23x None (CONTINUE),
    0x93 DivInt "div-int" F23x None (CONTINUE | THROW),
    0x94 RemInt "rem-int" F23x None (CONTINUE | THROW),
    0x95 AndInt "and-int" F23x None (CONTINUE),
    0x96 OrInt "or-int" F23x None (CONTINUE),
    0x97 XorInt "xor-int" F23x None (CONTINUE),
    0x98 ShlInt "shl-int" F23x None (CONTINUE),
    0x99 ShrInt "shr-int" F23x None (CONTINUE),
    0x9a UshrInt "ushr-int" F23x None (CONTINUE),
    0x9b AddLong "add-long" F23x None (CONTINUE),
    0x9c SubLong "sub-long" F23x None (CONTINUE),
    0x9d MulLong "mul-long" F23x None (CONTINUE),
    0x9e DivLong "div-long" F23x None (CONTINUE | THROW),
    0x9f RemLong "rem-long" F23x None (CONTINUE | THROW),
    0xa0 AndLong "and-long" F23x None (CONTINUE),
    0xa1 OrLong "or-long" F23x None (CONTINUE),
    0xa2 XorLong "xor-long" F23x None (CONTINUE),
    0xa3 ShlLong "shl-long" F23x None (CONTINUE),
    0xa4 ShrLong "shr-long" F23x None (CONTINUE),
    0xa5 UshrLong "ushr-long" F23x None (CONTINUE),
    0xa6 AddFloat "add-float" F23x None (CONTINUE),
    0xa7 SubFloat "sub-float" F23x None (CONTINUE),
    0xa8 MulFloat "mul-float" F23x None (CONTINUE),
    0xa9 DivFloat "div-float" F23x None (CONTINUE),
    0xaa RemFloat "rem-float" F23x None (CONTINUE),
    0xab AddDouble "add-double" F23x None (CONTINUE),
    0xac SubDouble "sub-double" F23x None (CONTINUE),
    0xad MulDouble "mul-double" F23x None (CONTINUE),
    0xae DivDouble "div-double" F23x None (CONTINUE),
    0xaf RemDouble "rem-double" F23x None (CONTINUE),
    0xb0 AddInt2Addr "add-int/2addr" F12x None (CONTINUE),
    0xb1 SubInt2Addr "sub-int/2addr" F12x None (CONTINUE),
    0xb2 MulInt2Addr "mul-int/2addr" F12x None (CONTINUE),
    0xb3 DivInt2Addr "div-int/2addr" F12x None (CONTINUE | THROW),
    0xb4 RemInt2Addr "rem-int/2addr" F12x None (CONTINUE | THROW),
    0xb5 AndInt2Addr "and-int/2addr" F12x None (CONTINUE),
    0xb6 OrInt2Addr "or-int/2addr" F12x None (CONTINUE),
    0xb7 XorInt2Addr "xor-int/2addr" F12x None (CONTINUE),
    0xb8 ShlInt2Addr "shl-int/2addr" F12x None (CONTINUE),
    0xb9 ShrInt2Addr "shr-int/2addr" F12x None (CONTINUE),
    0xba UshrInt2Addr "ushr-int/2addr" F12x None (CONTINUE),
    0xbb AddLong2Addr "add-long/2addr" F12x None (CONTINUE),
    0xbc SubLong2Addr "sub-long/2addr" F12x None (CONTINUE),
    0xbd MulLong2Addr "mul-long/2addr" F12x None (CONTINUE),
    0xbe DivLong2Addr "div-long/2addr" F12x None (CONTINUE | THROW),
    0xbf RemLong2Addr "rem-long/2addr" F12x None (CONTINUE | THROW),
    0xc0 AndLong2Addr "and-long/2addr" F12x None (CONTINUE),
    0xc1 OrLong2Addr "or-long/2addr" F12x None (CONTINUE),
    0xc2 XorLong2Addr "xor-long/2addr" F12x None (CONTINUE),
    0xc3 ShlLong2Addr "shl-long/2addr" F12x None (CONTINUE),
    0xc4 ShrLong2Addr "shr-long/2addr" F12x None (CONTINUE),
    0xc5 UshrLong2Addr "ushr-long/2addr" F12x None (CONTINUE),
    0xc6 AddFloat2Addr "add-float/2addr" F12x None (CONTINUE),
    0xc7 SubFloat2Addr "sub-float/2addr" F12x None (CONTINUE),
    0xc8 MulFloat2Addr "mul-float/2addr" F12x None (CONTINUE),
    0xc9 DivFloat2Addr "div-float/2addr" F12x None (CONTINUE),
    0xca RemFloat2Addr "rem-float/2addr" F12x None (CONTINUE),
    0xcb AddDouble2Addr "add-double/2addr" F12x None (CONTINUE),
    0xcc SubDouble2Addr "sub-double/2addr" F12x None (CONTINUE),
    0xcd MulDouble2Addr "mul-double/2addr" F12x None (CONTINUE),
    0xce DivDouble2Addr "div-double/2addr" F12x None (CONTINUE),
    0xcf RemDouble2Addr "rem-double/2addr" F12x None (CONTINUE),
    0xd0 AddIntLit16 "add-int/lit16" F22s None (CONTINUE),
    0xd1 RsubInt "rsub-int" F22s None (CONTINUE),
    0xd2 MulIntLit16 "mul-int/lit16" F22s None (CONTINUE),
    0xd3 DivIntLit16 "div-int/lit16" F22s None (CONTINUE | THROW),
    0xd4 RemIntLit16 "rem-int/lit16" F22s None (CONTINUE | THROW),
    0xd5 AndIntLit16 "and-int/lit16" F22s None (CONTINUE),
    0xd6 OrIntLit16 "or-int/lit16" F22s None (CONTINUE),
    0xd7 XorIntLit16 "xor-int/lit16" F22s None (CONTINUE),
    0xd8 AddIntLit8 "add-int/lit8" F22b None (CONTINUE),
    0xd9 RsubIntLit8 "rsub-int/lit8" F22b None (CONTINUE),
    0xda MulIntLit8 "mul-int/lit8" F22b None (CONTINUE),
    0xdb DivIntLit8 "div-int/lit8" F22b None (CONTINUE | THROW),
    0xdc RemIntLit8 "rem-int/lit8" F22b None (CONTINUE | THROW),
    0xdd AndIntLit8 "and-int/lit8" F22b None (CONTINUE),
    0xde OrIntLit8 "or-int/lit8" F22b None (CONTINUE),
    0xdf XorIntLit8 "xor-int/lit8" F22b None (CONTINUE),
    0xe0 ShlIntLit8 "shl-int/lit8" F22b None (CONTINUE),
    0xe1 ShrIntLit8 "shr-int/lit8" F22b None (CONTINUE),
    0xe2 UshrIntLit8 "ushr-int/lit8" F22b None (CONTINUE),
    0xe3 UnusedE3 "unused-e3" F10x None (UNUSED),
    0xe4 UnusedE4 "unused-e4" F10x None (UNUSED),
    0xe5 UnusedE5 "unused-e5" F10x None (UNUSED),
    0xe6 UnusedE6 "unused-e6" F10x None (UNUSED),
    0xe7 UnusedE7 "unused-e7" F10x None (UNUSED),
    0xe8 UnusedE8 "unused-e8" F10x None (UNUSED),
    0xe9 UnusedE9 "unused-e9" F10x None (UNUSED),
    0xea UnusedEa "unused-ea" F10x None (UNUSED),
    0xeb UnusedEb "unused-eb" F10x None (UNUSED),
    0xec UnusedEc "unused-ec" F10x None (UNUSED),
    0xed UnusedEd "unused-ed" F10x None (UNUSED),
    0xee UnusedEe "unused-ee" F10x None (UNUSED),
    0xef UnusedEf "unused-ef" F10x None (UNUSED),
    0xf0 UnusedF0 "unused-f0" F10x None (UNUSED),
    0xf1 UnusedF1 "unused-f1" F10x None (UNUSED),
    0xf2 UnusedF2 "unused-f2" F10x None (UNUSED),
    0xf3 UnusedF3 "unused-f3" F10x None (UNUSED),
    0xf4 UnusedF4 "unused-f4" F10x None (UNUSED),
    0xf5 UnusedF5 "unused-f5" F10x None (UNUSED),
    0xf6 UnusedF6 "unused-f6" F10x None (UNUSED),
    0xf7 UnusedF7 "unused-f7" F10x None (UNUSED),
    0xf8 UnusedF8 "unused-f8" F10x None (UNUSED),
    0xf9 UnusedF9 "unused-f9" F10x None (UNUSED),
    0xfa InvokePolymorphic "invoke-polymorphic" F45cc MethodAndProto (CONTINUE | THROW | INVOKE),
    0xfb InvokePolymorphicRange "invoke-polymorphic/range" F4rcc MethodAndProto (CONTINUE | THROW | INVOKE),
    0xfc InvokeCustom "invoke-custom" F35c CallSite (CONTINUE | THROW | INVOKE),
    0xfd InvokeCustomRange "invoke-custom/range" F3rc CallSite (CONTINUE | THROW | INVOKE),
    0xfe ConstMethodHandle "const-method-handle" F21c MethodHandle (CONTINUE | THROW),
    0xff ConstMethodType "const-method-type" F21c Proto (CONTINUE | THROW),
}
