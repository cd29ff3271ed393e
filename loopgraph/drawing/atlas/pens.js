"use strict";
// Pictures from the strokes that marks.py has packed, as SVG and as TikZ. Lengths are in points,
// with y upwards. Nothing here decides where a line or a label goes.

const data = JSON.parse(document.getElementById("data").textContent);
const MARGIN = 6;

/** A path, as the control points of its Bezier curves and its pen. */
function pathOf([x, y, curve, pen]) {
  const [part, width, gap, dashes] = data.pens[pen];
  const steps = JSON.parse(data.curves[curve]);
  const points = [[x / data.grain, y / data.grain]];
  for (let i = 0; i < steps.length; i += 2) {
    x += steps[i];
    y += steps[i + 1];
    points.push([x / data.grain, y / data.grain]);
  }
  return { points, part, width, dashes: gap ? dashes.map((length) => length * gap) : [] };
}

function textOf([x, y, label, pen]) {
  const [part, size] = data.pens[pen];
  return { x: x / data.grain, y: y / data.grain, label, part, size };
}

/**
 * The paths, texts and box of a diagram. It is `bare` of species, but for the lines that its
 * topology has kept; or has its loop `values` shaded, or `marked` lines that stand out. `labels` is
 * a packed scene to lay over it.
 */
function sceneOf(diagram, { bare, values, marked = {}, labels } = {}) {
  const topology = data.topologies[diagram.topology];
  labels ??= topology.legs;
  const paths = [];
  const texts = labels.texts.map(textOf);
  if (values) {
    diagram.values.forEach((value, face) => {
      paths.push({ ...pathOf(topology.faces[face]), part: `value-${value}` });
      texts.push({ ...textOf(topology.values[face]), label: data.digits[value] });
    });
    paths.push(...topology.band.map(pathOf));
  }
  topology.lines.forEach((line, i) => {
    const part = marked[i];
    if (part === "new-line") paths.unshift({ ...pathOf(line.bare[0]), part: "halo", width: data.halo });
    const key = bare && !topology.kept?.includes(i) ? "bare" : diagram.fields[i] + diagram.theory;
    for (const letter of (topology.letters?.[i + key] ?? []).map(textOf)) {
      texts.push({ ...letter, part: part ?? letter.part });
    }
    for (const path of line[key].map(pathOf)) {
      paths.push(part ? { ...path, part, width: path.width && path.width + data.bolder[part] } : path);
    }
  });
  paths.push(...[...topology.dots, ...labels.paths].map(pathOf));
  const box = topology.box.map((edge, i) => (i < 2 ? Math.min : Math.max)(edge, labels.box[i]));
  return framed(paths, texts, box, MARGIN);
}

/** The sample of a field's stroke, for the legend. */
function sampleOf({ paths, texts, box }) {
  return framed(paths.map(pathOf), texts.map(textOf), box, 2);
}

/** A scene with a margin round its packed box, and with lines as wide as the user wants them. */
function framed(paths, texts, box, margin) {
  for (const path of paths) {
    const wider = data.wider[path.part];
    if (path.width && wider) path.width = Math.max(path.width + wider, data.thinnest);
  }
  const [left, bottom, right, top] = box.map((edge, i) => edge / data.grain + (i < 2 ? -margin : margin));
  return { paths, texts, left, bottom, top, width: right - left, height: top - bottom };
}

const short = (number) => String(Number(number.toFixed(2)));
const fine = (number) => String(Number(number.toFixed(3))); // for dashes, whose errors add up

/** SVG with `zoom` pixels to a point. Without `colours`, it takes those of the page. */
function svgOf(scene, zoom, colours) {
  const paint = (property, part) =>
    colours ? `${property}="${colours[part]}"` : `style="${property}:var(--${part.replace(" ", "-")})"`;
  const spot = ([x, y]) => `${short(x - scene.left)} ${short(scene.top - y)}`;
  const paths = scene.paths.map(({ points, part, width, dashes }) => {
    const pen = width
      ? `fill="none" ${paint("stroke", part)} stroke-width="${short(width)}"`
      : paint("fill", part);
    const dots = dashes.length ? ` stroke-dasharray="${dashes.map(fine).join(" ")}"` : "";
    return `<path d="M${spot(points[0])}C${points.slice(1).map(spot).join(" ")}" ${pen}${dots}/>`;
  });
  const texts = scene.texts.map(({ x, y, label, part, size }) => {
    const place = `translate(${spot([x, y])}) scale(${(size / data.em).toFixed(5)})`;
    return `<path d="${data.labels[label].outline}" transform="${place}" ${paint("fill", part)}/>`;
  });
  const size = `width="${short(zoom * scene.width)}" height="${short(zoom * scene.height)}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} stroke-linecap="round" stroke-linejoin="round"`,
    ` viewBox="0 0 ${short(scene.width)} ${short(scene.height)}">`,
    ...paths,
    ...texts,
    "</svg>\n",
  ].join("\n");
}

/** A tikzpicture, `zoom` times the natural size, in the form that tikz_pen.py writes. */
function tikzOf(scene, zoom) {
  const colours = data.texColours;
  const pen = (part) => (colours[part] === "none" ? "color=." : `lg${colours[part].slice(1)}`);
  const spot = ([x, y]) => `(${short(zoom * (x - scene.left))},${short(zoom * (y - scene.bottom))})`;
  const used = new Set([...scene.paths, ...scene.texts].map(({ part }) => colours[part]));
  used.delete("none");
  const defined = [...used].map((colour) => colour.slice(1));
  const paths = scene.paths.map(({ points, part, width, dashes }) => {
    let line = width ? `\\draw[${pen(part)},line width=${short(zoom * width)}bp` : `\\fill[${pen(part)}`;
    const pattern = dashes.map((length, i) => `${i % 2 ? "off" : "on"} ${fine(zoom * length)}bp`);
    if (pattern.length) line += `,dash pattern=${pattern.join(" ")}`;
    const spots = points.map(spot);
    line += `] ${spots[0]}`;
    for (let i = 1; i < spots.length; i += 3) {
      line += `\n  ..controls${spots[i]}and${spots[i + 1]}..${spots[i + 2]}`;
    }
    return `${line};`;
  });
  const texts = scene.texts.map(({ x, y, label, part, size }) => {
    const style = `${pen(part)},scale=${((zoom * size) / 10).toFixed(3)}`;
    return `\\node[${style}] at ${spot([x, y])} {${data.labels[label].tex}};`;
  });
  return [
    data.opening,
    ...defined.map((hex) => `\\definecolor{lg${hex}}{HTML}{${hex.toUpperCase()}}`),
    `\\useasboundingbox (0,0) rectangle ${spot([scene.left + scene.width, scene.top])};`,
    ...paths,
    ...texts,
    "\\end{tikzpicture}%\n",
  ].join("\n");
}
