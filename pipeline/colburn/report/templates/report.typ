// Lays out the blocks of document.py as a PDF. A block is called `part` here, because `block` is a Typst function.
// Strings from the data are placed as text; only equations are evaluated.
#let doc = json(bytes(sys.inputs.document))
#let grey = luma(85)
#let (text-width, text-height) = (170mm, 255mm) // A4, less the margins
#set document(title: doc.title, date: none)
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", ligatures: false)
#set par(spacing: 0.85em, leading: 0.55em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 22mm, bottom: 20mm),
  header: text(8.5pt, fill: grey)[#doc.kind #doc.identifier #h(1fr) #if doc.simulated [*Simulated data*]],
  footer: context align(center, text(8.5pt, fill: grey)[Page #counter(page).display() of #counter(page).final().first()]),
)
#show heading.where(level: 1): set text(12.5pt)
#show heading.where(level: 2): set text(10.5pt)
#show heading: set block(above: 1.3em, below: 0.7em)

// Lets a very long word break at any letter, and keeps a number on the same line as its per cent sign.
#let breakable-text(string, max-length: 40) = {
  let is-long(word) = word.len() >= max-length
  let string = string.replace(" %", "\u{a0}%")
  if not string.split().any(is-long) { return string }
  let broken(word) = if is-long(word) { word.clusters().map(box).join(h(0pt, weak: true)) } else { word }
  string.split("\n").map(line => line.split(" ").map(broken).join(" ")).join("\n")
}
#let render-formula(span) = {
  let code = span.typst
  if "display" in span { code = "display(" + code + ")" }
  let formula = eval(code, mode: "math")
  if "frac" in span.typst { box(math.equation(block: true, formula)) } else { formula }
}
// A span is a string, a key of the campaign file, or a formula.
#let render-spans(spans, max-length: 40) = for span in spans {
  if type(span) == str {
    breakable-text(span, max-length: max-length)
  } else if "key" in span {
    text(0.8em, font: "DejaVu Sans Mono", span.key)
  } else {
    render-formula(span)
  }
}
#let render-cell(spans, alignment) = {
  if alignment == "c" { return text(7pt, font: "DejaVu Sans Mono", spans.join()) }
  render-spans(spans, max-length: 28)
}
#let caption(kind, part) = text(9pt)[*#kind #part.number.* #render-spans(part.caption)]

// A short table is never split between pages. A longer one may be split, so that it leaves no gap on the page.
#let max-unsplit-rows = 7
// Returns a row's cell in an extra column of zero width. Cells that span three rows keep the first three rows of a long
// table on one page, and also the last three.
#let keep-together-cell(row, row-count) = {
  let is-middle-row = 3 <= row and row < row-count - 3
  if row-count <= max-unsplit-rows or is-middle-row { return (table.cell(inset: 0pt)[],) }
  if row in (0, row-count - 3) { return (table.cell(rowspan: 3, breakable: false, inset: 0pt)[],) }
  ()
}
#let render-table(part) = {
  let (alignments, row-count) = (part.align.clusters(), part.rows.len())
  let is-long(item) = item.any(span => type(span) == str and span.len() > 400)
  let has-long-text = part.rows.any(row => row.any(is-long))
  let is-wide = alignments.len() > 7
  let header-cells = part.header.map(item => strong(render-cell(item, "l")))
  let cells = part.rows.enumerate().map(((number, row)) => {
    row.zip(alignments).map(((item, letter)) => table.cell(breakable: is-long(item), render-cell(item, letter)))
    keep-together-cell(number, if has-long-text { 0 } else { row-count })
  })
  block(breakable: row-count > max-unsplit-rows or has-long-text, above: 1.1em, below: 1.1em, {
    if part.number != "" { block(sticky: true, below: 0.6em, caption("Table", part)) }
    set text(if is-wide { 8pt } else { 8.5pt })
    table(
      columns: alignments.map(letter => if letter == "w" { 1fr } else { auto }) + (0pt,),
      align: alignments.map(letter => horizon + if letter == "r" { right } else { left }),
      inset: (x: if is-wide { 3.5pt } else { 4.5pt }, y: 3.3pt),
      stroke: (_, row) => (top: if row == 0 { 0.6pt } else { 0.3pt + luma(220) }),
      ..if header-cells.len() > 0 { (table.header(..header-cells, table.cell(inset: 0pt)[], table.hline(stroke: 0.5pt)),) },
      ..cells.flatten(),
      table.hline(stroke: 0.6pt),
    )
  })
}

#let figure-image(part, width) = image(bytes(sys.inputs.at("figure " + part.name)), width: width)
#let figure-with-caption(part, width) = block(width: 100%, {
  align(center, figure-image(part, width))
  block(above: 0.4em, width: 100%, align(left, caption("Figure", part)))
})
// Figures float, and the text fills the page around them.
#let floating-figure(part) = place(auto, float: true, clearance: 1.4em, figure-with-caption(part, 82%))

#let table-of-contents() = block(breakable: false, above: 1.3em, width: 100%, {
  heading(outlined: false)[Contents]
  let entries = doc.blocks.filter(part => part.type == "Heading" and part.number != "").map(part => {
    let target = label("section-" + part.number)
    let indent = (part.level - 1) * 1.6em
    block(spacing: 0.55em, link(target)[
      #box(width: indent)#box(width: 1.3em + 0.4em * part.level, part.number)#render-spans(part.text)
      #box(width: 1fr, repeat(gap: 0.3em, text(fill: grey)[.])) #context locate(target).page()
    ])
  })
  let half = calc.ceil(entries.len() / 2)
  text(9pt, grid(columns: (1fr, 1fr), gutter: 10mm, entries.slice(0, half).join(), entries.slice(half).join()))
})

// Each block is paired with the next, because a paragraph that introduces something stays on its page.
#let render-blocks(parts) = for (part, next) in parts.zip(parts.slice(calc.min(1, parts.len())) + ((type: none),)) {
  if part.type == "Heading" and part.number == "" {
    heading(level: part.level, render-spans(part.text))
  } else if part.type == "Heading" {
    [#heading(level: part.level)[#part.number #h(0.4em) #render-spans(part.text)]#label("section-" + part.number)]
  } else if part.type == "Contents" {
    table-of-contents()
  } else if part.type == "Paragraph" {
    let body = render-spans(part.text)
    let last = part.text.at(-1, default: "")
    let keep-with-next = (type(last) == str and last.ends-with(":")) or next.type == "Signatures"
    block(sticky: keep-with-next, if part.small { text(8.5pt, fill: grey, body) } else { body })
  } else if part.type == "NumberedList" {
    enum(..part.items.map(render-spans))
  } else if part.type == "DisplayedEquation" {
    align(center, text(12pt, render-spans(part.math)))
  } else if part.type == "Table" {
    render-table(part)
  } else if part.type == "Figure" {
    floating-figure(part)
  } else if part.type == "Notice" {
    block(
      width: 100%, spacing: 0.5em, inset: (x: 7pt, y: 4pt), breakable: false,
      fill: if part.severe { rgb("#fdf1e7") },
      stroke: (left: if part.severe { 3pt + rgb("#b34700") } else { 1.5pt + luma(160) }),
      text(9pt)[#strong(render-spans(part.label)) #render-spans(part.text)],
    )
  } else if part.type == "Code" {
    let listing = text(6.5pt, font: "DejaVu Sans Mono", breakable-text(part.text, max-length: 90))
    block(width: 100%, fill: luma(244), inset: 6pt, listing)
  } else if part.type == "Signatures" {
    let signature-line(role) = block(
      width: 100%, stroke: (top: 0.5pt), inset: (top: 4pt), text(8.5pt, render-spans(role)),
    )
    block(inset: (top: 12mm), breakable: false, grid(
      columns: part.roles.map(_ => 1fr), gutter: 12mm,
      ..part.roles.map(signature-line),
    ))
  }
}

// The first figure is scaled to fill the rest of the first page. If it would become too small, it floats instead.
#let summary-end = doc.blocks.position(part => part.type in ("Figure", "Contents"))
#let summary = {
  block(below: 1em, text(17pt, weight: "bold", breakable-text(doc.title)))
  render-blocks(doc.blocks.slice(0, summary-end))
}
#summary
#if summary-end != none and doc.blocks.at(summary-end).type == "Figure" {
  context {
    let part = doc.blocks.at(summary-end)
    let free-height = text-height - measure(summary, width: text-width).height - 18mm
    let scale = calc.min(0.95, free-height / measure(figure-image(part, text-width)).height)
    if scale > 0.62 {
      block(above: 1.3em, breakable: false, figure-with-caption(part, scale * text-width))
    } else {
      floating-figure(part)
    }
  }
  summary-end += 1
}
#if summary-end != none { render-blocks(doc.blocks.slice(summary-end)) }
#place.flush()
#align(center, block(above: 1.5em, text(9pt, fill: grey)[— End of report #doc.identifier —]))
