#include <map>

#include "config/document.hpp"
#include "models/pic/input/read_problem.hpp"
#include "models/pic/solver/solver.hpp"
#include "run/file_archive.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration with_history(const Configuration& configuration) {
    return with(configuration,
                {{"output.particle_fields", R"(["peak_pressure", "initial_position"])"}});
}

/// One record's component, by id.
std::map<std::uint64_t, double> by_id(const Snapshot& snapshot, const char* record,
                                      int component = 0) {
    std::map<std::uint64_t, double> values;
    for (const auto& [name, species] : snapshot.species) {
        for (std::size_t n = 0; n < species.ids.size(); ++n)
            values[species.ids[n]] = species.records.get(record).components.at(component).value[n];
    }
    return values;
}

class ParticleFields : public OnDevice {};

TEST_P(ParticleFields, CarryingMoreChangesNoOtherBit) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        const Snapshot plain = finish(configuration).snapshot();
        for (const auto& record : plain.species[0].value.records)
            EXPECT_TRUE(record.name != "peak_pressure" && record.name != "initial_position");
        expect_same_state(finish(with_history(configuration)).snapshot(), plain, 0);
    }
}

/// Follows each id from the snapshot in which it first shows. Nothing may split or merge.
void expect_history_of_each_particle(Simulation& simulation, double tolerance) {
    constexpr double kUnderflow = 1e-12;  // of a float, in the units of a metal
    std::map<std::uint64_t, double> peaks;
    Vec<std::map<std::uint64_t, double>, 3> origins;
    for (;; simulation.advance(Simulation::kNever, 1)) {
        const Snapshot now = simulation.snapshot();
        for (const auto& [id, pressure] : by_id(now, "pressure"))
            peaks[id] = std::max(peaks[id], pressure);
        for (const auto& [id, peak] : by_id(now, "peak_pressure"))
            ASSERT_NEAR(peak, peaks[id], tolerance * (peak + kUnderflow)) << id;
        for (int a = 0; a < std::ssize(now.mesh->axes); ++a) {
            origins[a].merge(by_id(now, "position", a));
            for (const auto& [id, origin] : by_id(now, "initial_position", a))
                ASSERT_NEAR(origin, origins[a][id], 1e-14) << id;
        }
        if (simulation.finished()) return;
    }
}

TEST_P(ParticleFields, TheyAreWhereEachParticleBeganAndTheMostThatItHasBorne) {
    for (const auto& [name, configuration] : all_cases()) {
        if (name.starts_with("grid change") || name == "stretching") continue;
        for (const char* precision : {"double", "mixed"}) {
            SCOPED_TRACE(name + ", " + precision);
            Simulation simulation =
                start(with(with_history(configuration),
                           {{"particles.splitting", "false"},
                            {"precision", precision},
                            {"time.max_steps", GetParam() == "cpu" ? "14" : "3"}}));
            // The step and the snapshot may fuse the pressure's terms differently, and those
            // cancel.
            expect_history_of_each_particle(simulation,
                                            precision == std::string("mixed") ? 1e-5 : 1e-14);
        }
    }
}

TEST_P(ParticleFields, SplitsAndMergesKeepTheFirstCentreOfMassAndLoseNoPeak) {
    Simulation simulation = start(with_history(stretching_case()));
    const auto first_moment = [](const Snapshot& snapshot) {
        double sum = 0;
        const auto mass = by_id(snapshot, "mass");
        for (const auto& [id, y] : by_id(snapshot, "initial_position", 1)) sum += mass.at(id) * y;
        return sum;
    };
    const Snapshot first = simulation.snapshot();
    for (Snapshot last = first; !simulation.finished();) {
        simulation.advance(Simulation::kNever, 6);
        const Snapshot now = simulation.snapshot();
        EXPECT_NEAR(first_moment(now), first_moment(first), 1e-14);
        auto earlier = by_id(std::exchange(last, now), "peak_pressure");
        const auto pressure = by_id(now, "pressure");
        for (const auto& [id, peak] : by_id(now, "peak_pressure"))
            ASSERT_GE(peak, std::max(earlier[id], pressure.at(id)));
    }
    EXPECT_GT(simulation.counters().get("splits"), 0);
    EXPECT_GT(simulation.counters().get("merges"), 0);
}

TEST_P(ParticleFields, ARegridBringsThemAlong) {
    for (const char* name : {"grid change, apic", "grid change, classic"}) {
        Simulation simulation = finish(with_history(driven_cases().get(name)));
        ASSERT_EQ(simulation.counters().get("grid_changes"), 2);
        const Snapshot end = simulation.snapshot();
        const auto x = by_id(end, "position");
        const auto pressure = by_id(end, "pressure");
        // Nothing has gone faster than twice the hot gas's sound speed of 3.
        for (const auto& [id, origin] : by_id(end, "initial_position"))
            ASSERT_NEAR(origin, x.at(id), 6 * end.progress.time) << name;
        double highest = 0;
        for (const auto& [id, peak] : by_id(end, "peak_pressure")) {
            ASSERT_GE(peak, pressure.at(id)) << name;
            highest = std::max(highest, peak);
        }
        EXPECT_GE(highest, 9 - 1e-9) << name;
    }
}

ON_BOTH_DEVICES(ParticleFields);

TEST(OptionalFields, CannotBeSwitchedOnAtAResumeAndAreNotLostWhenSwitchedOff) {
    const Scratch scratch;
    const Configuration plain = gas_cases().get("2D, apic");
    Simulation(plain, {"cpu", 1}).save(scratch / "plain");
    EXPECT_MENTIONS(message_of([&] {
                        Simulation(with_history(plain), Checkpoint(scratch / "plain"), {"cpu", 1});
                    }),
                    "output.particle_fields: \"peak_pressure\" cannot be switched on");

    Simulation unbroken(with_history(plain), {"cpu", 1});
    unbroken.advance(Simulation::kNever, 3);
    unbroken.save(scratch / "on");
    Simulation unasked(plain, Checkpoint(scratch / "on"), {"cpu", 1});
    unasked.advance(Simulation::kNever, 3);
    unasked.save(scratch / "off");
    Simulation asked_again(with_history(plain), Checkpoint(scratch / "off"), {"cpu", 1});
    asked_again.advance();
    unbroken.advance();
    expect_same_state(asked_again.snapshot(), unbroken.snapshot(), 0);
}

TEST(OptionalFields, OneThatACheckpointLacksTakesItsFirstValue) {
    const Scratch scratch;
    const Configuration plain = gas_cases().get("1D, classic");
    Simulation older(plain, {"cpu", 1});
    older.advance(Simulation::kNever, 3);
    older.save(scratch / "older");

    pic::Problem problem =
        pic::read_problem(config::Document(older.configuration().json(), "").root());
    problem.requested_fields.insert("initial_position");
    io::RecordReader file(scratch / "older");
    run::Restoring archive(file);
    const auto device = exec::open_device("cpu", 1);
    const auto solver = pic::start_solver(*device, parallel::single_process(), problem, &archive);
    const auto readout = solver->readout();
    const pic::Group all = readout->everything();
    EXPECT_EQ(readout->stored_values(all, "initial_position", 0, 1),
              readout->values(all, pic::Quantity::kPosition, 0, 1));
}

}  // namespace
}  // namespace ejecta::test
