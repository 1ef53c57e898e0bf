#include "support.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <sstream>

#include "exec/gpus.hpp"

namespace ejecta::test {

void OnDevice::SetUp() {
    if (GetParam() == "cpu") return;
    const exec::GpuList& gpus = exec::list_gpus();
    if (!gpus.usable.empty()) return;
    // NOLINTNEXTLINE(concurrency-mt-unsafe)
    ASSERT_EQ(std::getenv("EJECTA_REQUIRE_GPU"), nullptr) << "no GPU: " << gpus.why_none;
    GTEST_SKIP() << "no GPU: " << gpus.why_none;
}

Simulation OnDevice::start(const Configuration& configuration) {
    // One thread, because the tests themselves run side by side.
    return Simulation(configuration, {GetParam(), 1});
}

Simulation OnDevice::finish(const Configuration& configuration) {
    Simulation simulation = start(configuration);
    simulation.advance();
    return simulation;
}

void OnDevice::expect_mixed_close_to_double(const NamedValues<Configuration>& cases) {
    for (const auto& [name, configuration] : cases) {
        SCOPED_TRACE(name);
        const Configuration brief = with(configuration, {{"time.max_steps", "3"}});
        Simulation reference(brief, {"cpu", 1});
        reference.advance();
        expect_same_state(finish(with(brief, {{"precision", "mixed"}})).snapshot(),
                          reference.snapshot(), 1e-4);
    }
}

Configuration example(const std::string& name, const Settings& settings) {
    return with(Configuration::from_file(EJECTA_SOURCE_DIR "/configs/" + name + ".json"), settings);
}

std::string refusal_of(const Configuration& configuration) {
    return message_of([&] { Simulation(configuration, {"cpu", 1}); });
}

void expect_same_state(const Snapshot& actual, const Snapshot& expected, double tolerance) {
    EXPECT_EQ(actual.progress.step, expected.progress.step);
    EXPECT_NEAR(actual.progress.time, expected.progress.time, tolerance * expected.progress.time);
    for (const auto& [name, difference] : differences(actual, expected))
        EXPECT_LE(difference, tolerance) << name;
}

double largest_energy_error(Simulation& simulation, int every) {
    double largest = 0;
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, every);
        const double error = std::abs(simulation.observe().get("energy_error"));
        if (!(error <= largest)) largest = error;
    }
    return largest;
}

Scratch::Scratch() {
    std::string name = std::filesystem::temp_directory_path() / "ejecta_XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw Error("no scratch folder can be made");
    path_ = name;
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
}

std::string bytes_of_file(const std::filesystem::path& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

}  // namespace ejecta::test
