//! Builds class files by hand, for bytecode that javac 17 does not produce.

use burin_dexer::ClassFile;

pub struct Assembler {
    name: String,
    superclass: String,
    version: u16,
    pool: Vec<Vec<u8>>,
    methods: Vec<Vec<u8>>,
    bootstraps: Vec<Vec<u8>>,
}

fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn counted(items: &[Vec<u8>]) -> Vec<u8> {
    [words(&[items.len() as u16]), items.concat()].concat()
}

impl Assembler {
    pub fn new(name: &str, version: u16) -> Self {
        let (name, superclass) = (name.into(), "java/lang/Object".into());
        Assembler { name, superclass, version, pool: Vec::new(), methods: Vec::new(), bootstraps: Vec::new() }
    }

    pub fn extending(self, superclass: &str) -> Self {
        Assembler { superclass: superclass.into(), ..self }
    }

    /// Adds a constant-pool entry and returns its index.
    pub fn constant(&mut self, tag: u8, content: &[u8]) -> u16 {
        self.pool.push([&[tag], content].concat());
        self.pool.len() as u16
    }

    pub fn entry(&mut self, tag: u8, indices: &[u16]) -> u16 {
        self.constant(tag, &words(indices))
    }

    pub fn text(&mut self, text: &str) -> u16 {
        self.constant(1, &[&words(&[text.len() as u16]), text.as_bytes()].concat())
    }

    pub fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.entry(7, &[name])
    }

    pub fn name_and_type(&mut self, name: &str, descriptor: &str) -> u16 {
        let pair = [self.text(name), self.text(descriptor)];
        self.entry(12, &pair)
    }

    /// A handle to a static method of this class.
    pub fn handle(&mut self, name: &str, descriptor: &str) -> u16 {
        let pair = [self.class(&self.name.clone()), self.name_and_type(name, descriptor)];
        let method = self.entry(10, &pair);
        self.constant(15, &[vec![6], words(&[method])].concat())
    }

    pub fn bootstrap(&mut self, handle: u16, arguments: &[u16]) -> u16 {
        self.bootstraps.push(words(&[&[handle, arguments.len() as u16], arguments].concat()));
        self.bootstraps.len() as u16 - 1
    }

    fn attribute(&mut self, name: &str, content: &[u8]) -> Vec<u8> {
        [&words(&[self.text(name)])[..], &(content.len() as u32).to_be_bytes(), content].concat()
    }

    /// Adds a static method. Each handler is a start, an end and a target, and catches everything.
    pub fn method(&mut self, name: &str, descriptor: &str, code: &[u8], handlers: &[[u16; 3]]) -> &mut Self {
        let table: Vec<Vec<u8>> =
            handlers.iter().map(|&[start, end, target]| words(&[start, end, target, 0])).collect();
        let body = [&words(&[16, 16, 0, code.len() as u16]), code, &counted(&table), &[0, 0]].concat();
        let header = words(&[0x9, self.text(name), self.text(descriptor), 1]);
        let method = [header, self.attribute("Code", &body)].concat();
        self.methods.push(method);
        self
    }

    pub fn finish(&mut self) -> ClassFile {
        let header = words(&[0x21, self.class(&self.name.clone()), self.class(&self.superclass.clone()), 0, 0]);
        let bootstraps = self.attribute("BootstrapMethods", &counted(&self.bootstraps));
        let start = words(&[0xcafe, 0xbabe, 0, self.version, self.pool.len() as u16 + 1]);
        let bytes = [start, self.pool.concat(), header, counted(&self.methods), counted(&[bootstraps])].concat();
        ClassFile { origin: format!("{}.class", self.name), bytes }
    }
}
