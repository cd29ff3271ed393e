"use strict";
// Pictures from the strokes that marks.py has packed, as SVG and as TikZ. Lengths are in points,
// with y upwards. Nothing here decides where a line or a label goes.

const data = JSON.parse(document.getElementById("data").textContent);
const MARGIN = 6;

/** A path, as the control points of its Bezier curves and its pen. */
function pathOf([x, y, curve, pen]) {
  const [part, width, gap] = data.pens[pen];
  const steps = JSON.parse(data.curves[curve]);
  const points = [[x / data.grain, y / data.grain]];
  for (let i = 0; i < steps.length; i += 2) {
    x += steps[i];
    y += steps[i + 1];
    points.push([x / data.grain, y / data.grain]);
  }
  return { points, part, width, gap };
}

function textOf([x, y, label, pen]) {
  const [part, size] = data.pens[pen];
  return { x: x / data.grain, y: y / data.grain, label, part, size };
}

/**
 * The paths, texts and box of a diagram. It is `bare` of species, or has its loop `values`
 * shaded, or `marked` lines that stand out. `labels` is a packed scene to lay over it.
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
    for (const path of line[bare ? "bare" : diagram.fields[i]].map(pathOf)) {
      paths.push(part ? { ...path, part, width: path.width && path.width + data.bolder[part] } : path);
    }
  });
  paths.push(...[...topology.dots, ...labels.paths].map(pathOf));
  for (const path of paths) path.width &&= path.width + data.wider[path.part];
  const [left, bottom, right, top] = topology.box.map((edge, i) =>
    i < 2
      ? Math.min(edge, labels.box[i]) / data.grain - MARGIN
      : Math.max(edge, labels.box[i]) / data.grain + MARGIN,
  );
  return { paths, texts, left, bottom, top, width: right - left, height: top - bottom };
}

const short = (number) => String(Number(number.toFixed(2)));

/** SVG with `zoom` pixels to a point. Without `colours`, it takes those of the page. */
function svgOf(scene, zoom, colours) {
  const paint = (property, part) =>
    colours ? `${property}="${colours[part]}"` : `style="${property}:var(--${part})"`;
  const spot = ([x, y]) => `${short(x - scene.left)} ${short(scene.top - y)}`;
  const paths = scene.paths.map(({ points, part, width, gap }) => {
    const pen = width
      ? `fill="none" ${paint("stroke", part)} stroke-width="${short(width)}"`
      : paint("fill", part);
    const dots = gap ? ` stroke-dasharray="0 ${gap}"` : "";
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
  const paths = scene.paths.map(({ points, part, width, gap }) => {
    let line = width ? `\\draw[${pen(part)},line width=${short(zoom * width)}bp` : `\\fill[${pen(part)}`;
    if (gap) line += `,dash pattern=on 0bp off ${(zoom * gap).toFixed(3)}bp`;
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
