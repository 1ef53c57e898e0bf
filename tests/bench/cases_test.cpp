#include "bench/cases.hpp"

#include "config/document.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

std::string difference(const std::string& name, double particles, const std::string& example_name) {
    const Settings endless{{"time", R"({"max_steps": 1})"}, {"output", "{}"}};
    for (const bench::Case& which : bench::cases()) {
        if (which.name != name) continue;
        const config::Document timed(with(which.configure(particles), endless).resolved().json(),
                                     "");
        return timed.first_difference({example(example_name, endless).resolved().json(), ""});
    }
    return "no such case";
}

TEST(Bench, ItsCasesAreTheExamplesAtTheirOwnSize) {
    EXPECT_EQ(difference("apic", 768.0 * 768 * 16, "vortices"), "");
    EXPECT_EQ(difference("impact", 96.0 * 96 * 9, "impact"), "particles.sleep_threshold");
}

}  // namespace
}  // namespace ejecta::test
