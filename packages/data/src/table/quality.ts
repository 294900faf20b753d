import type { Content, Remarks } from "../dataset.js";

export function checkValues({ series }: Content, remarks: Remarks): void {
  if (series.some(({ values }) => values.some(Number.isNaN))) remarks.warnings.push("Some values are missing.");
}
