//! Which annotations of a class stay, and the classes that reading them loads.
//!
//! DEX has a class's signature, nest and inner classes as annotations too. Each stays if the native that reads it runs.

use super::reach::{Analysis, Reached};
use super::whole;
use burin_dex::{Annotation, EncodedAnnotation, EncodedValue, Visibility};
use burin_runtime::objects::{Class, DexCache};

const SIGNATURE: &[u8] = b"Ldalvik/annotation/Signature;";
const NEST_MEMBERS: &[u8] = b"Ldalvik/annotation/NestMembers;";

/// Which natives run, of those that read annotations.
pub struct Readers {
    signatures: bool,
    /// The JDK's parser of signatures, which loads their classes.
    signature_parser: bool,
    member_classes: bool,
    nest_hosts: bool,
    nest_members: bool,
    permitted: bool,
    annotations: bool,
    /// The JDK's parser of annotations, which loads their types.
    parser: bool,
}

impl Readers {
    pub fn of(reached: &Reached) -> Self {
        let runs = |native: &str| reached.runs(&format!("java.lang.Class.{native}"));
        Self {
            signatures: runs("getGenericSignature0"),
            signature_parser: reached.runs("sun.reflect.generics.parser.SignatureParser.make"),
            member_classes: runs("getDeclaredClasses0"),
            nest_hosts: runs("getNestHost0") || reached.runs("jdk.internal.reflect.Reflection.areNestMates"),
            nest_members: runs("getNestMembers0"),
            permitted: runs("getPermittedSubclasses0"),
            annotations: runs("getRawAnnotations") || runs("getRawTypeAnnotations"),
            parser: reached.runs("jdk.internal.reflect.ConstantPool.constantsOf"),
        }
    }

    /// Whether an annotation of this type stays on a class.
    pub fn keeps(&self, ty: &[u8], is_reflected: bool) -> bool {
        match ty {
            SIGNATURE => self.signatures,
            NEST_MEMBERS => self.nest_hosts || self.nest_members,
            b"Ldalvik/annotation/MemberClasses;" => self.member_classes,
            b"Ldalvik/annotation/PermittedSubclasses;" => self.permitted,
            b"Lburin/annotation/FieldOrder;" | b"Lburin/annotation/MethodOrder;" => is_reflected,
            b"Ldalvik/annotation/AnnotationDefault;" => is_reflected,
            _ if ty == burin_dex::NOT_A_LAMBDA.as_bytes() => true,
            _ => ty.starts_with(b"Ldalvik/annotation/") || self.annotations,
        }
    }
}

/// The descriptors of the classes that a generic signature names.
fn classes_in(signature: &[u8]) -> Vec<Vec<u8>> {
    let (mut classes, mut open, mut last) = (Vec::new(), Vec::new(), Vec::new());
    for piece in signature.split_inclusive(|byte| b"<>;:.".contains(byte)) {
        let (word, end) = piece.split_at(piece.len() - 1);
        let start = word.iter().position(|byte| !b"()[^+-*BCDFIJSVZ".contains(byte)).unwrap_or(word.len());
        match &word[start..] {
            _ if last.ends_with(b"$") => last.extend(word),
            name @ [b'L', ..] if end != b":" => last = name.to_vec(),
            [] => {}
            _ => last.clear(),
        }
        match end {
            b"<" => open.push(std::mem::take(&mut last)),
            b">" => last = open.pop().unwrap_or_default(),
            b"." | b";" if !last.is_empty() => {
                classes.push([&last[..], b";"].concat());
                if end == b"." { last.push(b'$') } else { last.clear() }
            }
            _ => last.clear(),
        }
    }
    classes
}

impl Analysis<'_, '_> {
    pub fn add_attributes(&mut self) {
        let readers = Readers::of(&self.reached);
        for class in self.reached.named.iter().copied().collect::<Vec<Class>>() {
            let Some((cache, definition)) = class.dex_cache().zip(class.class_def()) else { continue };
            let (directory, is_reflected) = (definition.annotations(), self.reached.reflected.contains(&class));
            let stays = |it: &Annotation<'_>| readers.keeps(cache.dex().type_descriptor(it.value.ty), is_reflected);
            let mut all: Vec<Annotation<'_>> = directory.class().filter(stays).collect();
            if is_reflected {
                all.extend(class.fields().flat_map(|field| directory.field(field.dex_index())));
                all.extend(class.methods().flat_map(|method| directory.method(method.dex_index())));
                all.extend(class.methods().flat_map(|method| directory.parameters(method.dex_index())).flatten());
            }
            for annotation in all.iter().filter(|it| readers.parser || it.visibility == Visibility::System) {
                self.read_annotation(&readers, cache, &annotation.value);
            }
        }
    }

    fn read_annotation(&mut self, readers: &Readers, cache: DexCache, annotation: &EncodedAnnotation<'static>) {
        let dex = cache.dex();
        match dex.type_descriptor(annotation.ty) {
            SIGNATURE if readers.signature_parser => {
                let Some((_, EncodedValue::Array(pieces))) = annotation.elements().next() else { return };
                let text = |piece| if let EncodedValue::String(idx) = piece { dex.string(idx).as_bytes() } else { &[] };
                for descriptor in classes_in(&pieces.flat_map(text).copied().collect::<Vec<u8>>()) {
                    whole::load(self.thread, cache.loader(), &descriptor)
                        .into_iter()
                        .for_each(|class| self.name(class));
                }
                return;
            }
            NEST_MEMBERS if !readers.nest_members => return,
            ty if ty.starts_with(b"Ldalvik/annotation/") || !readers.parser => {}
            _ => {
                // An annotation is a proxy for its type.
                if let Some(class) = self.name_type(cache, annotation.ty) {
                    self.reflect(class);
                    self.use_class(class);
                }
            }
        }
        let is_attribute = dex.type_descriptor(annotation.ty).starts_with(b"Ldalvik/annotation/");
        annotation.elements().for_each(|(_, value)| self.read_element(readers, cache, value, is_attribute));
    }

    fn read_element(&mut self, readers: &Readers, cache: DexCache, value: EncodedValue<'static>, is_attribute: bool) {
        match value {
            // The program wrote this class literal, as in `@RunWith(Parameterized.class)`.
            EncodedValue::Type(_) if !is_attribute => self.use_value(cache, value),
            EncodedValue::Type(ty) => _ = self.name_type(cache, ty),
            EncodedValue::Enum(field) if readers.parser => _ = self.name_type(cache, cache.dex().field_id(field).class),
            EncodedValue::Method(method) => _ = self.name_type(cache, cache.dex().method_id(method).class),
            EncodedValue::Array(values) => {
                values.for_each(|value| self.read_element(readers, cache, value, is_attribute))
            }
            EncodedValue::Annotation(nested) => self.read_annotation(readers, cache, &nested),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    fn classes_in(signature: &str) -> String {
        String::from_utf8(super::classes_in(signature.as_bytes()).concat()).unwrap()
    }

    #[test]
    fn a_signature_names_classes_and_not_variables() {
        assert_eq!(
            classes_in("<L:La/Bound;T::La/I<TL;>;>(I[TT;La/B<+La/C;*>;)V^La/E;"),
            "La/Bound;La/I;La/C;La/B;La/E;"
        );
        assert_eq!(classes_in("La/Outer<La/X;>.Inner<TT;>.Deep;"), "La/X;La/Outer;La/Outer$Inner;La/Outer$Inner$Deep;");
    }
}
