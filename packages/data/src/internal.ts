// What our other packages need. Not public: any release may change them.
export { NpyFile } from "./read/npy-file.js";
