import type { Random } from "@stratacast/core";

const MOST_ROUNDS = 100;

export type Point = readonly number[];

export const distance = (a: Point, b: Point): number => Math.hypot(...a.map((value, i) => value - b[i]));

export const indexOfLargest = (values: readonly number[]): number =>
  values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

/** Lloyd's algorithm, from a random point and then always the farthest one. With few points, centres repeat. */
export function kMeans(points: readonly Point[], count: number, random: Random): Point[] {
  let centres = [points[random.integer(points.length)]];
  const distances = (point: Point): number[] => centres.map((centre) => distance(point, centre));
  while (centres.length < count)
    centres.push(points[indexOfLargest(points.map((point) => Math.min(...distances(point))))]);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const nearest = points.map((point) => indexOfLargest(distances(point).map((far) => -far)));
    const moved = centres.map((centre, cluster) => {
      const members = points.filter((_, i) => nearest[i] === cluster);
      return members.length > 0
        ? centre.map((_, axis) => members.reduce((sum, point) => sum + point[axis], 0) / members.length)
        : centre;
    });
    if (`${moved}` === `${centres}`) break;
    centres = moved;
  }
  return centres;
}
