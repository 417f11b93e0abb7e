// Lays out the blocks of document.py. Strings from the data are placed as text; only equations are evaluated.
#let doc = json(bytes(sys.inputs.document))
#let grey = luma(85)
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
#show figure.caption: it => align(left, text(8.5pt, fill: grey, it))
#set figure.caption(separator: ". ")
#set figure(gap: 0.3em)

// A word too long for its line may break anywhere.
#let plain(string, longest: 40) = {
  show regex("\\S{" + str(longest) + ",}"): word => word.text.clusters().map(box).join(h(0pt, weak: true))
  string
}
#let equation(item) = {
  let formula = eval("display(" + item.typst + ")", mode: "math")
  if "frac" in item.typst { box(math.equation(block: true, formula)) } else { formula }
}
#let cell(item, kind) = if type(item) != str [#equation(item) #item.after] else if kind == "c" {
  text(7pt, font: "DejaVu Sans Mono", item)
} else { plain(item, longest: 28) }

#block(below: 1em, text(17pt, weight: "bold", plain(doc.title)))
#for (part, next) in doc.blocks.zip(doc.blocks.slice(1) + ((type: none),)) {
  if part.type == "Heading" {
    heading(level: part.level, part.text)
  } else if part.type == "Paragraph" {
    let body = plain(part.text)
    let leads-on = part.text.ends-with(":") or next.type == "Signatures"
    block(sticky: leads-on, if part.small { text(8.5pt, fill: grey, body) } else { body })
  } else if part.type == "Display" {
    align(center, text(12pt, equation(part.math)))
  } else if part.type == "Table" {
    let kinds = part.align.clusters()
    set text(8.5pt)
    block(breakable: part.rows.len() > 22, stroke: (y: 0.6pt), table(
      columns: kinds.map(kind => if kind == "w" { 1fr } else { auto }),
      align: kinds.map(kind => horizon + if kind == "r" { right } else { left }),
      inset: (x: 4.5pt, y: 3.5pt),
      stroke: (_, row) => (top: if row == 1 and part.header.len() > 0 { 0.5pt } else if row > 0 { 0.3pt + luma(220) }),
      ..if part.header.len() > 0 { (table.header(..part.header.map(item => strong(cell(item, "l")))),) },
      ..part.rows.map(row => row.zip(kinds).map(((item, kind)) => table.cell(breakable: kind == "w", cell(item, kind)))).flatten(),
    ))
  } else if part.type == "Figure" {
    figure(image(bytes(sys.inputs.at("figure " + part.name)), width: 84%), caption: plain(part.caption))
  } else if part.type == "Notice" {
    block(
      width: 100%, spacing: 0.5em, inset: (x: 7pt, y: 4pt), breakable: false,
      fill: if part.severe { rgb("#fdf1e7") },
      stroke: (left: if part.severe { 3pt + rgb("#b34700") } else { 1.5pt + luma(160) }),
      text(9pt)[#strong(part.label) #plain(part.text)],
    )
  } else if part.type == "Code" {
    block(width: 100%, fill: luma(244), inset: 6pt, text(6.5pt, font: "DejaVu Sans Mono", plain(part.text, longest: 90)))
  } else if part.type == "Signatures" {
    block(inset: (top: 12mm), breakable: false, grid(
      columns: part.roles.map(_ => 1fr), gutter: 12mm,
      ..part.roles.map(role => block(width: 100%, stroke: (top: 0.5pt), inset: (top: 4pt), text(8.5pt, role))),
    ))
  } else if part.type == "PageBreak" {
    pagebreak(weak: true)
  }
}
#align(center, block(above: 1.5em, text(9pt, fill: grey)[— End of report #doc.identifier —]))
