import { InputError, sizeOf } from "@stratacast/core";
import { quote } from "../wording.js";
import { cellOf, type Grid, gridOf } from "./grid.js";
import { checkLimit } from "./limits.js";

type Getter = (view: DataView, at: number, little: boolean) => number;

/** IEEE 754 half precision: 1 sign bit, 5 of exponent, 10 of fraction. */
function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

const GETTERS: Readonly<Record<string, Getter>> = {
  b1: (view, at) => view.getUint8(at),
  u1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

export interface NpyArray {
  readonly shape: readonly number[];
  /** The element at one index per axis. */
  at(...indices: number[]): number;
}

/** How the elements of a .npy file lie. */
export interface NpyLayout {
  readonly shape: readonly number[];
  /** The byte at which they start. */
  readonly offset: number;
  /** Bytes per element. */
  readonly width: number;
  readonly isColumnMajor: boolean;
  elementAt(view: DataView, byte: number): number;
}

export const LONGEST_NPY_HEADER = 1 << 16;

/** Reads the header at the start of `bytes`, and checks that a file of `fileBytes` holds all that it promises. */
export function npyLayout(bytes: Buffer, fileBytes: number): NpyLayout {
  const damaged = new InputError("The .npy file is damaged or cut short. Save it again with numpy.save.");
  if (bytes.length < 12) throw damaged;
  const [from, length] = bytes[6] === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  const header = bytes.toString("latin1", from, from + Math.min(length, LONGEST_NPY_HEADER));
  const descriptor = /'descr':\s*(?:'([^']*)'|\[)/.exec(header);
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const sizes = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (!descriptor || !order || sizes === undefined) throw damaged;
  const [, endian, type] = /^([<>|=])([a-z]\d)$/.exec(descriptor[1] ?? "") ?? [];
  const get = GETTERS[type];
  if (!get) {
    const kind = descriptor[1] === undefined ? "records" : `values of type ${quote(descriptor[1])}`;
    throw new InputError(`The array holds ${kind}. Save plain numbers: numpy.save(path, array.astype(float)).`);
  }
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const [offset, width] = [from + length, Number(type[1])];
  if (!(offset + sizeOf(shape) * width <= fileBytes)) throw damaged;
  if (sizeOf(shape) === 0) throw new InputError("The array is empty.");
  return {
    shape,
    offset,
    width,
    isColumnMajor: order === "True",
    elementAt: (view, byte) => get(view, byte, endian !== ">"),
  };
}

/** Opens a NumPy array of any shape, in place. */
export function openNpy(bytes: Buffer): NpyArray {
  const { shape, offset, width, isColumnMajor, elementAt } = npyLayout(bytes, bytes.length);
  checkLimit("cells", sizeOf(shape));
  const view = new DataView(bytes.buffer, bytes.byteOffset + offset);
  const strides = shape.map((_, axis) => width * sizeOf(isColumnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)));
  return {
    shape,
    at: (...indices) =>
      elementAt(
        view,
        strides.reduce((byte, stride, axis) => byte + stride * indices[axis], 0),
      ),
  };
}

/** Takes [time], [time, channels] or [series, time, channels]. */
export function readNpy(bytes: Buffer): Grid {
  const { shape, at } = openNpy(bytes);
  if (shape.length < 1 || shape.length > 3) {
    throw new InputError(
      `The array has ${shape.length} axes. Save it as [time, channels] or [series, time, channels].`,
    );
  }
  const panel = shape.length === 3;
  const [series, rows, channels = 1] = panel ? shape : [1, ...shape];
  checkLimit("columns", channels);
  const names = Array.from({ length: channels }, (_, channel) => `column ${channel + 1}`);
  return gridOf(
    series * rows,
    (index) => {
      if (!panel) return names.map((_, channel) => cellOf(at(index, channel)));
      const id = Math.floor(index / rows);
      return [...names.map((_, channel) => cellOf(at(id, index % rows, channel))), id + 1];
    },
    { unit: "row", names: panel ? [...names, "unique_id"] : names },
  );
}
