"use strict";
// Each connected part is laid out by stress majorisation (Gansner, Koren and North 2004), and the
// parts are packed in rows. A node has a width and a height, and gets its centre as x and y.
const EDGE_LENGTH = 125, GAP = 26;
const MOST_WIDENING = 1.35, LEAST_WIDENING = 0.6, SMALLEST_SCALE = 0.75;

function layOut(nodes, edges, width) {
  const neighbours = new Map(nodes.map(node => [node, []]));
  for (const { from, to } of edges) {
    neighbours.get(from).push(to);
    neighbours.get(to).push(from);
  }
  const placed = new Set(), parts = [];
  for (const node of nodes) {
    if (placed.has(node)) continue;
    const part = [...distancesFrom(node, neighbours).keys()];
    part.forEach(member => placed.add(member));
    parts.push(arrange(part, neighbours, width / SMALLEST_SCALE - 2 * GAP));
  }
  return pack(parts, width);
}

function distancesFrom(start, neighbours) {
  const distances = new Map([[start, 0]]);
  for (const [node, distance] of distances) {
    for (const next of neighbours.get(node)) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances;
}

function arrange(part, neighbours, room) {
  if (part.length === 2) {
    Object.assign(part[0], { x: 0, y: 0 });
    Object.assign(part[1], { x: (part[0].width + part[1].width) / 2 + EDGE_LENGTH * 0.85, y: 0 });
  } else {
    relax(part, neighbours);
    stretch(part, room);
    separate(part);
  }
  const extent = (side, choose) => choose(...part.map(side));
  const left = extent(it => it.x - it.width / 2, Math.min), top = extent(it => it.y - it.height / 2, Math.min);
  const right = extent(it => it.x + it.width / 2, Math.max), bottom = extent(it => it.y + it.height / 2, Math.max);
  return { nodes: part, left, top: top - GAP / 2, width: right - left, height: bottom - top + GAP };
}

function relax(part, neighbours) {
  const wanted = part.map(node => {
    const distances = distancesFrom(node, neighbours);
    // Labels need room around a hub, and between two nodes with several edges.
    const parallel = other => Math.max(neighbours.get(node).filter(it => it === other).length - 1, 0);
    const degree = other => Math.max(neighbours.get(node).length, neighbours.get(other).length);
    const crowding = other => 1 + degree(other) / 16 + Math.min(parallel(other), 4) * 0.45;
    return part.map(other => distances.get(other) ** 0.85 * EDGE_LENGTH * crowding(other));
  });
  // A spiral by the golden angle is an even start, and the same every time.
  part.forEach((node, place) => {
    node.x = Math.sqrt(place) * EDGE_LENGTH * Math.cos(place * 2.4);
    node.y = Math.sqrt(place) * EDGE_LENGTH * Math.sin(place * 2.4);
  });
  for (let round = 0; round < 120 && part.length > 1; round++) {
    part.forEach((node, one) => {
      let x = 0, y = 0, total = 0;
      part.forEach((other, two) => {
        if (one === two) return;
        const length = wanted[one][two], weight = 1 / (length * length);
        const scale = length / (Math.sqrt((node.x - other.x) ** 2 + (node.y - other.y) ** 2) || 1);
        x += weight * (other.x + (node.x - other.x) * scale);
        y += weight * (other.y + (node.y - other.y) * scale);
        total += weight;
      });
      Object.assign(node, { x: x / total, y: y / total });
    });
  }
}

// Names are wider than tall, so a part is widened as far as there is room. It keeps its area.
function stretch(part, room) {
  const across = part.map(node => node.x), widest = Math.max(...part.map(node => node.width));
  const fitting = (room - widest) / (Math.max(...across) - Math.min(...across) || 1);
  const widening = Math.max(Math.min(fitting, MOST_WIDENING), LEAST_WIDENING);
  for (const node of part) Object.assign(node, { x: node.x * widening, y: node.y * 0.95 / widening });
}

function separate(part) {
  for (let round = 0, hasMoved = true; hasMoved && round < 100; round++) {
    hasMoved = false;
    for (const node of part) for (const other of part) {
      const across = (node.width + other.width) / 2 + 10 - Math.abs(node.x - other.x);
      const down = node.height + 8 - Math.abs(node.y - other.y);
      if (node === other || across <= 0 || down <= 0) continue;
      const step = (down / 2 + 0.5) * (node.y < other.y ? -1 : 1);
      node.y += step;
      other.y -= step;
      hasMoved = true;
    }
  }
}

function pack(parts, available) {
  const width = Math.max(available, ...parts.map(part => part.width + 2 * GAP));
  const rows = [];
  let height = GAP / 2;
  for (const part of parts.sort((one, other) => other.height - one.height)) {
    let row = rows.find(it => it.x + part.width + GAP <= width && it.height >= part.height);
    if (!row) {
      rows.push(row = { x: GAP, y: height, height: part.height });
      height += part.height;
    }
    for (const node of part.nodes) Object.assign(node, { x: node.x - part.left + row.x, y: node.y - part.top + row.y });
    // What a low part leaves below it is a row of its own.
    if (row.height > part.height) rows.push({ x: row.x, y: row.y + part.height, height: row.height - part.height });
    Object.assign(row, { x: row.x + part.width + GAP, height: part.height });
  }
  return { width, height: height + GAP / 2 };
}
