// The monthly report. Its content comes as JSON from monitor/reports/monthly/as_pdf.py.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, rule, blue) = ("#1c2733", "#5b6875", "#e3e7eb", "#1f5c99").map(rgb)
#let tones = (good: rgb("#2b7a4b"), warning: rgb("#9a5200"), breach: rgb("#b3261e"), neutral: muted)

#let shorten(words, most) = {
  let letters = words.clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { words }
}

#set document(title: report.title, author: report.organisation)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: "en", ligatures: false)
#set par(leading: 0.6em, spacing: 1em)
#set page(
  paper: "a4",
  margin: (x: 17mm, top: 18mm, bottom: 20mm),
  header: context if here().page() > 1 {
    let begun = query(heading.where(level: 1)).filter(one => one.location().page() <= here().page())
    set text(7pt, muted)
    grid(columns: (1fr, auto), gutter: 2em, report.title, if begun != () { shorten(report.chapters.at(begun.len() - 1).title, 60) })
  },
  footer: context {
    set text(7pt, muted)
    let words = (report.organisation, report.notice).filter(part => part != "").join(" · ")
    grid(columns: (1fr, auto), gutter: 2em, words, counter(page).display("1 / 1", both: true))
  },
)
// A hash, a path or a long name may break anywhere.
#show regex("[^\s\u{200b}]{25,}"): word => word.text.clusters().join(sym.zws)
// A figure stays on one line with its unit.
#show regex("\\b[A-Z]{3} [\\d,.]*\\d( [mb]illion)?|\\d[\\d,.]* (bp|years)\\b"): box
#show heading.where(level: 1): one => block(
  width: 100%, below: 10pt, inset: (bottom: 6pt), stroke: (bottom: 1.2pt + ink), text(14pt, one.body),
)
#show heading.where(level: 2): one => block(above: 17pt, below: 8pt, sticky: true, text(11pt, blue, one.body))

#let shown(cell) = if type(cell) == dictionary { text(tones.at(cell.tone), weight: "bold", cell.text) } else { cell }
#let caption(words) = block(below: 5pt, sticky: true, text(8pt, weight: "bold", words))
#let notices(lines) = if lines != () {
  block(
    width: 100%, spacing: 8pt, inset: (x: 7pt, y: 5.5pt), fill: rgb("#fdf3e3"), stroke: (left: 2pt + tones.warning),
    text(8pt, lines.join(linebreak())),
  )
}

// Text that follows a column of numbers stands off from it.
#let left-inset(item, place) = {
  if place == 0 { 0em } else if item.columns.at(place - 1).number and not item.columns.at(place).number { 1.5em } else { 0.5em }
}

// Each column's least width, and the width at which none of its cells wraps.
#let needs(item) = item.columns.enumerate().map(((place, column)) => {
  let width(body) = measure(body).width + (left-inset(item, place) + 0.6em).to-absolute()
  let heading = calc.max(..column.heading.split(" ").map(word => width(strong(word))))
  let cells = item.rows.map(row => shown(row.at(place)))
  if item.has_total { cells.push(strong(cells.pop())) }
  let whole = calc.max(heading, ..cells.map(width))
  (least: calc.min(whole, calc.max(heading, 13em.to-absolute())), whole: calc.min(whole, 45em.to-absolute()))
})

// Spare room goes first to columns that would wrap, and then to all alike. With too little, the type shrinks.
#let fitted(item, room) = {
  let found = needs(item)
  let (least, whole) = (found.map(one => one.least).sum(), found.map(one => one.whole).sum())
  let widths = found.map(one => {
    if least >= room { one.least * (room / least) }
    else if whole > room { one.least + (one.whole - one.least) * ((room - least) / (whole - least)) }
    else { one.whole + (room - whole) / found.len() }
  })
  (widths, calc.min(1, room / least))
}

#let fits-a-page(item) = item.rows.len() <= 26 and item.rows.flatten().all(cell => cell.len() <= 60)

#let draw-table(item) = block(above: 12pt, below: 12pt, breakable: not fits-a-page(item), {
  caption(item.title)
  set text(7.2pt)
  set par(leading: 0.45em)
  layout(size => {
    let (widths, scale) = fitted(item, size.width)
    let last = item.rows.len()
    set text(1em * scale)
    table(
      columns: widths,
      inset: (x, y) => (left: left-inset(item, x), right: 0.5em, y: 0.36em),
      align: (x, y) => (if item.columns.at(x).number { right } else { left }) + (if y == 0 { bottom } else { top }),
      stroke: (x, y) => (bottom: if y == 0 or (item.has_total and y == last - 1) { 0.6pt + ink } else { 0.4pt + rule }),
      table.header(..item.columns.map(column => text(muted, weight: "bold", column.heading))),
      ..item.rows.enumerate().map(((number, row)) => row.map(cell => table.cell(
        breakable: false, if item.has_total and number == last - 1 { strong(shown(cell)) } else { shown(cell) },
      ))).flatten(),
    )
  })
  if item.note != "" { block(above: 5pt, text(6.8pt, muted, item.note)) }
})

#let draw(item, headline-size: 13pt) = if item.kind == "headline" {
  block(above: 0.9 * headline-size, below: 0.55 * headline-size, sticky: true, text(headline-size, weight: "bold", item.text))
  text(muted, item.detail)
} else if item.kind == "findings" {
  block(sticky: item.rows.len() == 1, grid(
    columns: (8.5em, 1fr), inset: (y: 5pt), stroke: (y: 0.4pt + rule),
    ..item.rows.map(((topic, status, words)) => (strong(topic), { if status != none { shown(status) + h(0.7em) }; words })).flatten(),
  ))
} else if item.kind == "charts" {
  block(above: 13pt, grid(
    columns: (1fr, 1fr), column-gutter: 14pt, row-gutter: 10pt,
    ..item.charts.map(((title, description, svg)) => block(breakable: false, {
      caption(text(7.6pt, title))
      image(bytes(svg), format: "svg", width: 100%, alt: description)
    })),
  ))
} else if item.kind == "table" {
  draw-table(item)
} else {
  par(item.text)
}

#block(width: 100%, below: 9pt, inset: (bottom: 8pt), stroke: (bottom: 1.2pt + ink), stack(
  spacing: 8pt,
  text(9.5pt, blue, weight: "bold", report.organisation),
  text(16pt, weight: "bold", report.title),
  text(muted, report.period),
))
#let (headline, ..rest) = report.summary.sections.first().items
#draw(headline, headline-size: 19pt)
#notices((report.notice, ..report.summary.caveats).filter(line => line != ""))
#for item in rest { draw(item) }
#block(above: 14pt, context text(7.5pt, {
  let entries = report.chapters.zip(query(heading.where(level: 1))).map(((chapter, one)) => {
    box(link(one.location())[#shorten(chapter.title, 40) #text(muted)[p. #one.location().page()]])
  })
  (strong("Contents"), ..entries).join(h(1.3em) + " ")
}))

#for (number, chapter) in report.chapters.enumerate(start: 1) {
  pagebreak(weak: true)
  heading(level: 1, str(number) + ". " + chapter.title)
  notices(chapter.caveats)
  for section in chapter.sections {
    heading(level: 2, section.title)
    for item in section.items { draw(item) }
  }
}
