import { backend_util, type Conv2DAttrs } from "@tensorflow/tfjs";
import type { Graph, Node } from "./graph.js";
import { transpose } from "./layout.js";

export type ConvolutionAttributes = Conv2DAttrs;
type Shape4 = [number, number, number, number];

/** ONNX convolves with the channels first. For a caller that keeps them so too, the transposes cancel. */
export function convolution(graph: Graph, x: Node, filter: Node, attributes: ConvolutionAttributes): Node {
  const { strides, dilations, pad, dimRoundingMode, dataFormat } = attributes;
  const format = backend_util.convertConv2DDataFormat(dataFormat);
  const [image, kernel] = [[...x.shape] as Shape4, [...filter.shape] as Shape4];
  const info = backend_util.computeConv2DInfo(image, kernel, strides, dilations, pad, dimRoundingMode, false, format);
  const { top, left, bottom, right } = info.padInfo;
  const isLast = format === "channelsLast";
  const result = graph.apply(
    "Conv",
    [isLast ? transpose(graph, x, [0, 3, 1, 2]) : x, transpose(graph, filter, [3, 2, 0, 1])],
    [info.batchSize, info.outChannels, info.outHeight, info.outWidth],
    "float32",
    {
      strides: [info.strideHeight, info.strideWidth],
      dilations: [info.dilationHeight, info.dilationWidth],
      pads: [top, left, bottom, right],
    },
  );
  return isLast ? transpose(graph, result, [0, 2, 3, 1]) : result;
}
