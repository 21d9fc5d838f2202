//! An explanation as one page that needs no other file.
//!
//! Each line says in `data-line` and `data-pc` which source line and DEX instruction it belongs to, and the script
//! lights the others that say the same. Nothing from the program ever reaches the script.

use super::{Explanation, graph, ir_rows};
use crate::listing::Row;
use crate::markup::escape;
use burin_compiler::explain::BlockText;
use std::collections::BTreeSet;
use std::fmt::{self, Write};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

impl Explanation {
    fn line_of(&self, dex_pc: u32) -> Option<u32> {
        self.method.code_item()?.line_at(dex_pc)
    }

    fn ties(&self, dex_pcs: impl Iterator<Item = u32> + Clone) -> String {
        let list = |numbers: BTreeSet<u32>| Vec::from_iter(numbers.iter().map(u32::to_string)).join(" ");
        let lines = list(dex_pcs.clone().filter_map(|pc| self.line_of(pc)).collect());
        format!(r#" data-line="{lines}" data-pc="{}""#, list(dex_pcs.collect()))
    }

    fn rows<'a>(&self, out: &mut String, rows: impl IntoIterator<Item = &'a Row>) -> fmt::Result {
        rows.into_iter().try_for_each(|row| {
            let note = if row.note.is_empty() { String::new() } else { format!("<i>{}</i>", escape(&row.note)) };
            writeln!(out, "<p{}>{}{note}</p>", self.ties(row.dex_pc.into_iter()), escape(&row.text))
        })
    }

    /// The page.
    pub fn page(&self, out: &mut String) -> fmt::Result {
        let (title, last) = (escape(self.method), self.stages.len() - 1);
        writeln!(out, r#"<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>"#)?;
        writeln!(
            out,
            r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}"><style>{}</style>"#,
            include_str!("page.css")
        )?;
        let remark = self.remark.unwrap_or("Point at a line to light it in every column. Click to keep it lit.");
        writeln!(out, "<header><h1>{title}</h1><span>{}</span></header><main>", escape(remark))?;

        writeln!(out, r#"<section id="java"><h2>Java</h2><div>"#)?;
        for (number, line) in &self.java {
            writeln!(out, r#"<p data-line="{number}"><b>{number:>3}</b> {}</p>"#, escape(line))?;
        }
        out.write_str(if self.java.is_empty() { "<p><i>The source was not among the inputs.</i></p>" } else { "" })?;
        for (id, heading, rows) in
            [("dex", "DEX", &self.dex), ("inlining", "Inlining", &self.decisions), ("a64", "A64", &self.machine)]
        {
            writeln!(out, r#"</div></section><section id="{id}"><h2>{heading}</h2><div>"#)?;
            self.rows(out, rows)?;
        }

        writeln!(out, r#"</div></section><section id="ir"><h2><label>IR after <select>"#)?;
        for (index, stage) in self.stages.iter().enumerate() {
            writeln!(
                out,
                "<option{}>{}. {}</option>",
                if index == last { " selected" } else { "" },
                index + 1,
                stage.pass
            )?;
        }
        writeln!(out, "</select></label></h2>")?;
        let hidden = |index| if index == last { "" } else { " hidden" };
        for (index, stage) in self.stages.iter().enumerate() {
            writeln!(out, r#"<div data-stage="{index}"{}>"#, hidden(index))?;
            self.rows(out, &Vec::from_iter(ir_rows(&stage.blocks)))?;
            writeln!(out, "</div>")?;
        }

        writeln!(out, r#"</section><section id="graph"><h2>Control flow</h2>{}"#, include_str!("arrow.svg"))?;
        for (index, stage) in self.stages.iter().enumerate() {
            write!(out, r#"<div data-stage="{index}"{}>"#, hidden(index))?;
            let ties =
                |block: &BlockText| self.ties(block.lines.iter().filter_map(|(_, origin)| Some(origin.last()?.1)));
            graph::draw(out, &stage.blocks, ties)?;
            writeln!(out, "</div>")?;
        }
        writeln!(out, "</section></main><script>{}</script></html>", include_str!("page.js"))
    }
}
