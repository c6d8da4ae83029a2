# shellcheck shell=bash
# Source this to hold Numba, NumPy, OpenBLAS and PyTorch to AVX2 on a processor that has AVX-512. Sums then round
# otherwise, which shows a test that passes by a hair.
export NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx2,+fma OPENBLAS_CORETYPE=Haswell
export NPY_DISABLE_CPU_FEATURES="X86_V4 AVX512_ICL AVX512_SPR"
export ATEN_CPU_CAPABILITY=avx2 MKL_ENABLE_INSTRUCTIONS=AVX2 ONEDNN_MAX_CPU_ISA=AVX2
