//! [`DexFile`]: the id tables, read in place.
//!
//! The view is only a slice. Every accessor reads its table's position from the header, which costs one load from a
//! hot cache line and lets the view travel in two registers.

use core::cmp::Ordering;
use core::fmt;

use crate::bytes::{Cursor, u16_at, u32_at};
use crate::header::{self, CLASS_DEFS, FIELDS, METHODS, PROTOS, STRINGS, TYPES};
use crate::{
    CallSiteIdx, DexError, EncodedArray, EncodedValue, FieldId, FieldIdx, MethodHandle, MethodHandleIdx,
    MethodHandleKind, MethodId, MethodIdx, Mutf8, ProtoId, ProtoIdx, StringIdx, TypeIdx, TypeList, Utf16Units,
};

/// A DEX file. Accessors never panic: with an index out of range, or on a file that fails validation, they return
/// meaningless values.
#[derive(Clone, Copy)]
pub struct DexFile<'a> {
    pub(crate) bytes: &'a [u8],
}

impl fmt::Debug for DexFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DexFile({} bytes, {} classes)", self.bytes.len(), self.class_def_count())
    }
}

impl<'a> DexFile<'a> {
    /// Checks the header and the bounds of the tables, in constant time. Bytes after the file's end are ignored.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, DexError> {
        header::check(bytes).map(|bytes| Self { bytes })
    }

    /// Views again, at no cost, what [`bytes`](Self::bytes) returned.
    #[inline(always)]
    pub fn reopen(bytes: &'a [u8]) -> Self {
        Self { bytes }
    }

    /// The whole file.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The format's version, 35 to 40.
    pub fn version(&self) -> u32 {
        self.bytes[4..7].iter().fold(0, |version, digit| version * 10 + u32::from(digit - b'0'))
    }

    /// The Adler-32 checksum that the header states.
    pub fn checksum(&self) -> u32 {
        u32_at(self.bytes, header::CHECKSUM)
    }

    /// The SHA-1 hash that the header states.
    pub fn signature(&self) -> &'a [u8] {
        &self.bytes[header::SIGNATURE..][..20]
    }

    /// The number of strings.
    #[inline]
    pub fn string_count(&self) -> u32 {
        STRINGS.count(self.bytes)
    }

    /// The number of types.
    #[inline]
    pub fn type_count(&self) -> u32 {
        TYPES.count(self.bytes)
    }

    /// The number of prototypes.
    #[inline]
    pub fn proto_count(&self) -> u32 {
        PROTOS.count(self.bytes)
    }

    /// The number of field references.
    #[inline]
    pub fn field_count(&self) -> u32 {
        FIELDS.count(self.bytes)
    }

    /// The number of method references.
    #[inline]
    pub fn method_count(&self) -> u32 {
        METHODS.count(self.bytes)
    }

    /// The number of classes defined.
    #[inline]
    pub fn class_def_count(&self) -> u32 {
        CLASS_DEFS.count(self.bytes)
    }

    /// The number of call sites.
    pub fn call_site_count(&self) -> u32 {
        header::section(self.bytes, header::MAP_CALL_SITES).count
    }

    /// The number of method handles.
    pub fn method_handle_count(&self) -> u32 {
        header::section(self.bytes, header::MAP_METHOD_HANDLES).count
    }

    /// A string.
    #[inline]
    pub fn string(&self, idx: StringIdx) -> Mutf8<'a> {
        let mut data = Cursor::new(self.bytes, u32_at(self.bytes, STRINGS.entry(self.bytes, idx.0)) as usize);
        let utf16_len = data.uleb();
        Mutf8::terminated(data.rest(), utf16_len)
    }

    /// The string that is a type's descriptor.
    #[inline]
    pub fn type_id(&self, idx: TypeIdx) -> StringIdx {
        StringIdx(u32_at(self.bytes, TYPES.entry(self.bytes, idx.0)))
    }

    /// A type's descriptor, such as `I` or `[Ljava/lang/String;`.
    #[inline]
    pub fn type_descriptor(&self, idx: TypeIdx) -> &'a [u8] {
        self.string(self.type_id(idx)).as_bytes()
    }

    /// A prototype.
    #[inline]
    pub fn proto_id(&self, idx: ProtoIdx) -> ProtoId {
        let at = PROTOS.entry(self.bytes, idx.0);
        ProtoId {
            shorty: StringIdx(u32_at(self.bytes, at)),
            return_type: TypeIdx(u32_at(self.bytes, at + 4)),
            parameters_offset: u32_at(self.bytes, at + 8),
        }
    }

    /// A prototype's shorty: a letter for the return type, then one for each parameter but `this`.
    #[inline]
    pub fn shorty(&self, idx: ProtoIdx) -> &'a [u8] {
        self.string(self.proto_id(idx).shorty).as_bytes()
    }

    /// A prototype's parameter types.
    #[inline]
    pub fn parameters(&self, idx: ProtoIdx) -> TypeList<'a> {
        TypeList::at(self.bytes, self.proto_id(idx).parameters_offset)
    }

    /// A field reference.
    #[inline]
    pub fn field_id(&self, idx: FieldIdx) -> FieldId {
        let (class, ty, name) = self.member_id(FIELDS.entry(self.bytes, idx.0));
        FieldId { class, name, ty: TypeIdx(ty) }
    }

    /// A method reference.
    #[inline]
    pub fn method_id(&self, idx: MethodIdx) -> MethodId {
        let (class, proto, name) = self.member_id(METHODS.entry(self.bytes, idx.0));
        MethodId { class, name, proto: ProtoIdx(proto) }
    }

    #[inline(always)]
    fn member_id(&self, at: usize) -> (TypeIdx, u32, StringIdx) {
        let halves = u32_at(self.bytes, at);
        (TypeIdx(halves & 0xffff), halves >> 16, StringIdx(u32_at(self.bytes, at + 4)))
    }

    /// A field's name.
    #[inline]
    pub fn field_name(&self, idx: FieldIdx) -> &'a [u8] {
        self.string(self.field_id(idx).name).as_bytes()
    }

    /// A method's name.
    #[inline]
    pub fn method_name(&self, idx: MethodIdx) -> &'a [u8] {
        self.string(self.method_id(idx).name).as_bytes()
    }

    /// The shorty of a method's prototype.
    #[inline]
    pub fn method_shorty(&self, idx: MethodIdx) -> &'a [u8] {
        self.shorty(self.method_id(idx).proto)
    }

    /// A method handle, or `None` if its kind is unknown, which validation rules out.
    pub fn method_handle(&self, idx: MethodHandleIdx) -> Option<MethodHandle> {
        let at = header::section(self.bytes, header::MAP_METHOD_HANDLES).offset as usize + 8 * idx.index();
        let kind = MethodHandleKind::from_u16(u16_at(self.bytes, at))?;
        Some(MethodHandle { kind, member: u16_at(self.bytes, at + 4).into() })
    }

    /// A call site: the bootstrap method's handle, a name, a method type, and then any static arguments.
    pub fn call_site(&self, idx: CallSiteIdx) -> EncodedArray<'a> {
        let at = header::section(self.bytes, header::MAP_CALL_SITES).offset as usize + 4 * idx.index();
        EncodedArray::at(self.bytes, u32_at(self.bytes, at))
    }

    /// The prototype that a call site is invoked with, or `None` if it has none, which validation rules out.
    pub fn call_site_proto(&self, idx: CallSiteIdx) -> Option<ProtoIdx> {
        match self.call_site(idx).nth(2) {
            Some(EncodedValue::MethodType(proto)) => Some(proto),
            _ => None,
        }
    }

    /// Finds a string, given in modified UTF-8, by binary search.
    pub fn find_string(&self, mutf8: &[u8]) -> Option<StringIdx> {
        search(self.string_count(), |i| self.string(StringIdx(i)).utf16().cmp(Utf16Units(mutf8))).map(StringIdx)
    }

    /// Whether burin's dexer wrote the file. If not, its code was meant for ART and not for a JVM.
    pub fn is_from_burin(&self) -> bool {
        self.find_string(crate::BURIN_MARKER).is_some()
    }

    /// Finds a type by binary search.
    pub fn find_type(&self, descriptor: &[u8]) -> Option<TypeIdx> {
        let compare = |i| Utf16Units(self.type_descriptor(TypeIdx(i))).cmp(Utf16Units(descriptor));
        search(self.type_count(), compare).map(TypeIdx)
    }

    /// Finds a field reference by binary search.
    pub fn find_field(&self, id: FieldId) -> Option<FieldIdx> {
        search(self.field_count(), |i| self.field_id(FieldIdx(i)).cmp(&id)).map(FieldIdx)
    }

    /// Finds a method reference by binary search.
    pub fn find_method(&self, id: MethodId) -> Option<MethodIdx> {
        search(self.method_count(), |i| self.method_id(MethodIdx(i)).cmp(&id)).map(MethodIdx)
    }
}

/// Binary search in `0..count`; `compare` orders an entry against the key.
pub(crate) fn search(count: u32, compare: impl Fn(u32) -> Ordering) -> Option<u32> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        match compare(middle) {
            Ordering::Less => low = middle + 1,
            Ordering::Greater => high = middle,
            Ordering::Equal => return Some(middle),
        }
    }
    None
}
