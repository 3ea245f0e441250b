//! Sorts a module's functions by name, and drops the names. That puts the copies of a generic function
//! side by side, within the window of gzip, which then writes about 3% less.

use std::collections::HashMap;

use anyhow::Result;
use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{KnownCustom, Name, Parser, Payload, TypeRef};

pub fn by_name(wasm: &[u8]) -> Result<Vec<u8>> {
    let (mut imported, mut defined, mut names) = (0, 0, HashMap::new());
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                }
            }
            Payload::FunctionSection(functions) => defined = functions.count(),
            Payload::CustomSection(section) if let KnownCustom::Name(kinds) = section.as_known() => {
                for kind in kinds {
                    let Name::Function(namings) = kind? else { continue };
                    for naming in namings {
                        names.extend([naming.map(|naming| (naming.index, naming.name))?]);
                    }
                }
            }
            _ => {}
        }
    }
    let mut order: Vec<u32> = (0..defined).collect();
    order.sort_by_key(|function| names.get(&(imported + function)));
    let mut indices: Vec<u32> = (0..imported + defined).collect();
    (imported..).zip(&order).for_each(|(new, old)| indices[(imported + old) as usize] = new);

    let mut module = Module::new();
    Sorter { order, indices }.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

struct Sorter {
    /// The functions that the module defines, in their new order.
    order: Vec<u32>,
    /// The new index of every function, imported or not.
    indices: Vec<u32>,
}

impl Reencode for Sorter {
    type Error = std::convert::Infallible;

    fn function_index(&mut self, function: u32) -> Result<u32, Error> {
        Ok(self.indices[function as usize])
    }

    fn parse_function_section(
        &mut self,
        functions: &mut FunctionSection,
        section: wasmparser::FunctionSectionReader,
    ) -> Result<(), Error> {
        let types = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order.iter().for_each(|&old| _ = functions.function(types[old as usize]));
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        code: &mut CodeSection,
        section: wasmparser::CodeSectionReader,
    ) -> Result<(), Error> {
        let bodies = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order
            .clone()
            .into_iter()
            .try_for_each(|old| self.parse_function_body(code, bodies[old as usize].clone()))
    }

    fn parse_custom_section(
        &mut self,
        _: &mut Module,
        _: wasmparser::CustomSectionReader,
    ) -> Result<(), Error> {
        Ok(())
    }
}
