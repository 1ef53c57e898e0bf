#include "exec/gpus.hpp"

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(GpuCode, MachineCodeServesItsOwnGenerationUpward) {
    const exec::GpuCode code{13000, {86}, {}};
    for (const int capability : {86, 89}) EXPECT_EQ(mismatch(code, capability, 13000), "");
    for (const int capability : {75, 80, 90, 120})
        EXPECT_MENTIONS(mismatch(code, capability, 13000), "GPUS=" + std::to_string(capability));
}

TEST(GpuCode, PtxServesAnyNewerCardIfTheDriverIsAsNewAsTheToolkit) {
    const exec::GpuCode code{12080, {86}, {80}};
    EXPECT_EQ(mismatch(code, 120, 12080), "");
    EXPECT_EQ(mismatch(code, 89, 12020), "");
    EXPECT_MENTIONS(mismatch(code, 90, 12020), "update the driver");
    EXPECT_MENTIONS(mismatch(code, 70, 12080), "and CUDA 12");
    EXPECT_MENTIONS(mismatch(code, 61, 12080), "too old");
}

TEST(GpuCode, ALargeCardKeeps300MegabytesBack) {
    EXPECT_EQ(exec::gpu_reserve(24'000'000'000), 300'000'000U);
}

}  // namespace
}  // namespace ejecta::test
