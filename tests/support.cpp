#include "support.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <map>
#include <numeric>
#include <sstream>

#include "exec/device.hpp"

namespace ejecta::test {

void OnDevice::SetUp() {
    if (GetParam() == "cpu") return;
    const exec::GpuList gpus = exec::list_gpus();
    if (!gpus.descriptions.empty()) return;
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

Configuration with(Configuration configuration, const Settings& settings) {
    for (const auto& [key, value] : settings) configuration.set(key, value);
    return configuration;
}

Configuration example(const std::string& name, const Settings& settings) {
    return with(Configuration::from_file(EJECTA_SOURCE_DIR "/configs/" + name + ".json"), settings);
}

Configuration parse(const std::string& json, const Settings& settings) {
    return with(Configuration::from_text(json), settings);
}

std::string refusal_of(const Configuration& configuration) {
    return message_of([&] { Simulation(configuration, {"cpu", 1}); });
}

NamedValues<std::vector<double>> all_values(const Snapshot& snapshot) {
    NamedValues<std::vector<double>> all;
    // A vector's components stay together, so that one that is all round-off is judged fairly.
    const auto add = [&](const std::string& name, const Record& record, const auto& arrange) {
        std::vector<double> values;
        for (const auto& component : record.components) arrange(component.value, values);
        all.push_back({name, values});
    };
    for (const auto& [name, record] : snapshot.mesh.value_or(Mesh{}).records) {
        add("mesh " + name, record,
            [](const auto& from, auto& to) { to.insert(to.end(), from.begin(), from.end()); });
    }
    for (const auto& [material, species] : snapshot.species) {
        std::map<std::uint64_t, std::size_t> by_id;
        for (std::size_t n = 0; n < species.ids.size(); ++n) by_id[species.ids[n]] = n;
        EXPECT_EQ(by_id.size(), species.ids.size()) << "ids repeat";
        for (const auto& [name, record] : species.records) {
            add(std::string(material).append(" ").append(name), record,
                [&](const auto& from, auto& to) {
                    for (const auto& entry : by_id) to.push_back(from[entry.second]);
                });
        }
    }
    return all;
}

void expect_same_state(const Snapshot& actual, const Snapshot& expected, double tolerance) {
    EXPECT_EQ(actual.progress.step, expected.progress.step);
    EXPECT_NEAR(actual.progress.time, expected.progress.time, tolerance * expected.progress.time);
    const NamedValues<std::vector<double>> found = all_values(actual);
    for (const auto& [name, wanted] : all_values(expected)) {
        const std::vector<double>& values = found.get(name);
        ASSERT_EQ(values.size(), wanted.size()) << name;
        double scale = 0;
        double difference = 0;
        for (std::size_t n = 0; n < values.size(); ++n) {
            ASSERT_TRUE(std::isfinite(values[n]) && std::isfinite(wanted[n])) << name;
            scale = std::max(scale, std::abs(wanted[n]));
            difference = std::max(difference, std::abs(values[n] - wanted[n]));
        }
        EXPECT_LE(difference, tolerance * scale) << name;
    }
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
