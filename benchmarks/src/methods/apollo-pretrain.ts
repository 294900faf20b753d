// Pretrains apollo-pfn, or resumes: `pnpm benchmark methods/apollo-pretrain --help`.
import "@stratacast/plugin-apollo-pfn/pretrain";
