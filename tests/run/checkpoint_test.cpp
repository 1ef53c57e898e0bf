#include <numeric>
#include <random>
#include <sstream>

#include "io/hdf5.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class Checkpoints : public OnDevice {
protected:
    /// Through a file, onto `device`.
    Simulation resumed(Simulation& simulation, const std::string& device) {
        simulation.save(scratch_ / "state");
        return {simulation.configuration(), Checkpoint(scratch_ / "state"), {device, 2}};
    }

    std::string saved_bytes(Simulation& simulation) {
        simulation.save(scratch_ / "state");
        return bytes_of_file(scratch_ / "state");
    }

    void expect_breaks_change_nothing(const Configuration& configuration, std::int64_t every) {
        Simulation unbroken = finish(configuration);
        Simulation broken = start(configuration);
        while (!broken.finished()) {
            broken = resumed(broken, GetParam());
            broken.advance(Simulation::kNever, every);
        }
        expect_same_state(broken.snapshot(), unbroken.snapshot(), 0);
        EXPECT_TRUE(saved_bytes(broken) == saved_bytes(unbroken));
    }

private:
    Scratch scratch_;
};

TEST_P(Checkpoints, ABreakAtEveryStepChangesNoBit) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        expect_breaks_change_nothing(configuration, GetParam() == "cpu" ? 1 : 4);
    }
}

TEST_P(Checkpoints, NorInMixedPrecision) {
    for (const char* name : {"stretching", "grid change, classic", "inflow, apic"}) {
        SCOPED_TRACE(name);
        expect_breaks_change_nothing(with(all_cases().get(name), {{"precision", "mixed"}}), 2);
    }
}

TEST_P(Checkpoints, ARegionKeepsItsWeightForLargerGrids) {
    const Settings spread{{"regions.0.pressure", "null"}, {"regions.0.energy", "2"}};
    expect_breaks_change_nothing(with(driven_cases().get("grid change, apic"), spread), 1);
}

TEST_P(Checkpoints, MoveBetweenTheCpuAndThisDevice) {
    for (const char* name : {"axisymmetric, apic", "3D, classic", "inflow, apic"}) {
        SCOPED_TRACE(name);
        Simulation travelling(all_cases().get(name), {"cpu", 1});
        for (const std::string& device : {GetParam(), std::string("cpu")}) {
            travelling.advance(Simulation::kNever, 4);
            const std::string before = saved_bytes(travelling);
            travelling = resumed(travelling, device);
            EXPECT_TRUE(saved_bytes(travelling) == before);
        }
        travelling.advance();
        expect_same_state(travelling.snapshot(), finish(all_cases().get(name)).snapshot(), 1e-9);
    }
}

ON_BOTH_DEVICES(Checkpoints);

class Resuming : public testing::Test {
protected:
    void save(const Configuration& configuration) {
        Simulation simulation(configuration, {"cpu", 1});
        simulation.advance(Simulation::kNever, 3);
        simulation.save(file(), {{"mine", "some text"}});
    }

    std::string refusal(const Configuration& configuration) {
        return message_of([&] { Simulation(configuration, Checkpoint(file()), {"cpu", 1}); });
    }

    [[nodiscard]] std::filesystem::path file() const { return scratch / "state"; }

    Scratch scratch;
    Configuration base = gas_cases().get("1D, apic");
};

TEST_F(Resuming, TheEndAndOutputMayChangeButNotThePhysics) {
    save(base);
    EXPECT_EQ(Checkpoint(file()).note("mine"), "some text");
    const Settings allowed{{"time.end", "5"},
                           {"time.max_steps", "null"},
                           {"output.snapshots", "3"},
                           {"particles.max_growth", "3"},
                           {"time.min_step", "1e-9"}};
    EXPECT_EQ(Simulation(with(base, allowed), Checkpoint(file())).progress().step, 3);
    for (const auto& [key, value] : Settings{{"materials.hot.gamma", "3"},
                                             {"time.courant", "0.5"},
                                             {"precision", "mixed"},
                                             {"grid.cells.0", "24"},
                                             {"particles.splitting", "false"}}) {
        EXPECT_MENTIONS(refusal(with(base, {{key, value}})), key + " differs");
    }
    const char* swapped =
        R"({"hot": {"eos": "ideal_gas", "gamma": 2}, "air": {"eos": "ideal_gas", "gamma": 1.4}})";
    EXPECT_MENTIONS(refusal(with(base, {{"materials", swapped}})),
                    "the order of materials differs");
    EXPECT_MENTIONS(refusal(with(base, {{"time.max_steps", "2"}})),
                    "time.max_steps: the run has already reached step 3");
}

TEST_F(Resuming, ALaterEndMayChangeThePistonsTopSpeedButNotTheState) {
    const Configuration pushed = with(driven_cases().get("piston, apic"),
                                      {{"piston.speed", "0.5 + 100*t"}, {"time.end", "0.1"}});
    Simulation before(pushed, {"cpu", 1});
    before.advance(Simulation::kNever, 3);
    before.save(file());
    Simulation after(with(pushed, {{"time.end", "10"}}), Checkpoint(file()), {"cpu", 1});
    expect_same_state(after.snapshot(), before.snapshot(), 0);
}

TEST_F(Resuming, AnInputFileMayMoveButNotChange) {
    const std::string rows = "x,mass,density,material\n0.1,0.01,1,air\n";
    const auto with_file = [&](const char* name, const std::string& text) {
        return with(base, {{"particles.file", scratch.write(name, text).string()}});
    };
    save(with_file("a.csv", rows));
    std::filesystem::remove(scratch / "a.csv");
    EXPECT_EQ(Simulation(with_file("b.csv", rows), Checkpoint(file())).progress().step, 3);
    EXPECT_MENTIONS(refusal(with_file("a.csv", rows + "0.2,0.01,1,air\n")),
                    "the content of the file in particles.file differs");
    EXPECT_MENTIONS(refusal(base), "particles.file differs");
}

TEST_F(Resuming, AnyFlippedBitOrCutIsFound) {
    save(base);
    const std::string whole = bytes_of_file(file());
    std::mt19937 random(2628);
    for (std::size_t trial = 0; trial < 400; ++trial) {
        const std::size_t at = trial < 64   ? trial
                               : trial < 90 ? whole.size() + 63 - trial
                                            : random() % whole.size();
        std::string flipped = whole;
        flipped[at] = static_cast<char>(flipped[at] ^ (1U << random() % 8));
        EXPECT_THROW(Checkpoint(scratch.write("flipped", flipped)), DamagedCheckpoint) << at;
        EXPECT_THROW(Checkpoint(scratch.write("cut", whole.substr(0, at))), DamagedCheckpoint)
            << at;
    }
}

// These files were written by the first version with checkpoints. Never make them again.
TEST(StoredCheckpoints, ThoseOfFormatOneOpenWholeAndGoOn) {
    for (const char* name : {"apic", "classic", "chain", "rods", "dashpot", "quanta", "quad_fluid",
                             "network", "pair_gas", "billow", "cluster", "field_lines"}) {
        SCOPED_TRACE(name);
        const Checkpoint stored(std::string(EJECTA_SOURCE_DIR "/tests/data/format_1_") + name +
                                ".ckpt");
        Simulation old(stored.configuration(), stored, {"cpu", 1});
        const std::string history = stored.note("history");
        const std::string last_row = history.substr(history.rfind('\n', history.size() - 2) + 1);
        std::istringstream row(last_row);
        std::vector<double> written;
        for (std::string field; std::getline(row, field, ',');) written.push_back(std::stod(field));

        const NamedValues<double> observed = old.observe();
        EXPECT_EQ(old.progress().step, written[0]);
        EXPECT_EQ(old.progress().time, written[1]);
        for (std::size_t n = 3; n < written.size(); ++n) {
            EXPECT_NEAR(observed[n - 3].value, written[n], 1e-12 * (1 + std::abs(written[n])))
                << observed[n - 3].name;
        }

        Simulation further(stored.configuration().set("time.max_steps", "40"), stored, {"cpu", 1});
        EXPECT_LT(largest_energy_error(further),
                  std::max(1e-13, 20 * std::abs(observed.get("energy_error"))));
        EXPECT_EQ(further.progress().step, 40);
    }
}

TEST(Huge, ArraysPastTwoGibibytesAreSavedAndRestored) {
    const Scratch scratch;
    const Configuration large = example("sod", {{"scheme", "classic"},
                                                {"precision", "mixed"},
                                                {"grid.cells", "[270000]"},
                                                {"particles.per_cell", "1000"},
                                                {"time.max_steps", "2"}});
    NamedValues<double> expected;
    {
        Simulation simulation(large, {"cpu", 0});
        simulation.advance(Simulation::kNever, 1);
        simulation.save(scratch / "first");
        simulation.advance();
        expected = simulation.observe();
    }
    ASSERT_GT(expected.get("particles") * sizeof(std::uint64_t), 0x1p31);
    Simulation simulation(large, Checkpoint(scratch / "first"), {"cpu", 0});
    simulation.advance();
    for (const auto& [name, value] : simulation.observe())
        EXPECT_EQ(value, expected.get(name)) << name;
}

TEST(Huge, ADatasetPastTwoGibibytesIsWrittenWhole) {
    const Scratch scratch;
    std::vector<double> values(270'000'000);
    std::iota(values.begin(), values.end(), 0.0);
    io::Hdf5Object file = io::Hdf5Object::create_file(scratch / "large.h5");
    file.add_dataset("values", values, {values.size()});
    file.close();
    const io::Hdf5Object stored = io::Hdf5Object::open_file(scratch / "large.h5").open("values");
    EXPECT_TRUE(stored.read(0, stored.length()) == values);
}

}  // namespace
}  // namespace ejecta::test
