packages:
  - .
  - packages/*
  - plugins/*
  - benchmarks
  - test

verifyDepsBeforeRun: install

# None of these scripts is needed. ONNX Runtime's only downloads CUDA files, and fails offline.
ignoredBuiltDependencies:
  - core-js
  - esbuild
  - msgpackr-extract
  - onnxruntime-node
