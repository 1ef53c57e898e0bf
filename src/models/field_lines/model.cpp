#include "modelling/model.hpp"

#include <fmt/core.h>

#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/simple_plan.hpp"
#include "modelling/support/species.hpp"
#include "models/field_lines/problem.hpp"

namespace ejecta::field_lines {
namespace {

/// Of each pair of closed wires.
NamedValues<double> linking_numbers(const Problem& problem) {
    NamedValues<double> numbers;
    for (std::size_t second = 0; second < problem.wires.size(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
            const Wire& one = problem.wires[first];
            const Wire& other = problem.wires[second];
            if (one.corners == 0 || other.corners == 0) continue;
            const Vec3* own = &problem.corners[one.first_corner];
            double sum = 0;
            for (Index n = 0; n < one.corners; ++n)
                sum += gauss_integral(own[n], own[(n + 1) % one.corners],
                                      &problem.corners[other.first_corner], other.corners);
            numbers.push_back({fmt::format("linking_{}_{}", first, second), sum});
        }
    }
    return numbers;
}

class FieldLines final : public Model {
public:
    FieldLines(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          starts_(problem_.starts()),
          linking_numbers_(linking_numbers(problem_)),
          launch_(device),
          clock_(problem_.dt),
          wires_(device, problem_.wires),
          corners_(device, problem_.corners),
          lines_(device, starts_.size()),
          windings_(device, starts_.size() * wires_.size()),
          sections_(device, starts_.size() * problem_.rules.section_room),
          paths_(device, starts_.size() * problem_.rules.path_room) {
        if (saved != nullptr) {
            save(*saved);
        } else {
            std::vector<Line> lines;
            for (const Vec3& x : starts_)
                lines.push_back(
                    {x, 0, 0, norm(x - problem_.rules.sphere_centre), kRunning, 0, 0, 0});
            lines_.upload(lines);
        }
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        launch_.keep(archive, "lines", lines_);
        launch_.keep(archive, "windings", windings_);
        launch_.keep(archive, "sections", sections_);
        launch_.keep(archive, "paths", paths_);
    }

    void advance(double stop_time, std::int64_t most_steps) override {
        const FixedClock::Stretch stretch =
            clock_.plan(stop_time, std::min<std::int64_t>(most_steps, 256));
        const exec::Range range(launch_, exec::Steps{problem_.lines, stretch.steps});
        launch_(problem_.lines,
                Trace{{wires_.data(), static_cast<Index>(wires_.size()), corners_.data()},
                      problem_.rules,
                      lines_.data(),
                      windings_.data(),
                      sections_.data(),
                      paths_.data(),
                      progress().step,
                      stretch.steps,
                      stretch.dt});
        static_cast<void>(lines_.read());  // so that the steps are timed as steps
        clock_.pass(stretch, stretch.steps, problem_.lines);
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        const std::vector<Line> lines = lines_.download();
        const std::vector<double> windings = windings_.download();
        const double share = 1.0 / problem_.lines;
        std::vector<double> mean_windings(wires_.size());
        double worst = 0;
        double running = 0;
        double crossings = 0;
        double greatest = 0;
        for (std::size_t n = 0; n < lines.size(); ++n) {
            double circulation = 0;
            for (std::size_t w = 0; w < wires_.size(); ++w) {
                circulation += kTurn * problem_.wires[w].current * windings[n * wires_.size() + w];
                mean_windings[w] += share * windings[n * wires_.size() + w];
            }
            const double error = ratio_or_zero(circulation - lines[n].tau, lines[n].tau);
            if (std::abs(error) > std::abs(worst)) worst = error;
            running += lines[n].fate == kRunning ? 1 : 0;
            crossings += share * static_cast<double>(lines[n].sphere_crossings);
            greatest = std::max(greatest, lines[n].greatest_distance);
        }
        NamedValues<double> values = first_columns({1.0 * problem_.lines}, 3, worst, progress());
        values.insert(values.end(), {{"running", running},
                                     {"sphere_crossings", crossings},
                                     {"greatest_distance", greatest}});
        for (std::size_t w = 0; w < wires_.size(); ++w)
            values.push_back({fmt::format("winding_{}", w), mean_windings[w]});
        values.insert(values.end(), linking_numbers_.begin(), linking_numbers_.end());
        return values;
    }

    Snapshot snapshot(bool with_particles) override {
        const std::vector<Line> lines = lines_.download();
        const std::vector<double> windings = windings_.download();
        Snapshot shot{progress(), {}, {}};
        SpeciesBuilder heads(lines.size(), 3);
        heads.vector("position", kLength, [&](auto n) { return lines[n].x; })
            .vector("start", kLength, [&](auto n) { return starts_[n]; })
            .scalar("fate", {}, [&](auto n) { return lines[n].fate; })
            .scalar("tau", {}, [&](auto n) { return lines[n].tau; })
            .scalar("length", kLength, [&](auto n) { return lines[n].length; })
            .scalar("greatest_distance", kLength,
                    [&](auto n) { return lines[n].greatest_distance; })
            .scalar("sphere_crossings", {}, [&](auto n) { return lines[n].sphere_crossings; });
        for (std::size_t w = 0; w < wires_.size(); ++w) {
            const Wire& wire = problem_.wires[w];
            const auto winding = [&](std::size_t n) { return windings[n * wires_.size() + w]; };
            heads.scalar(fmt::format("winding_{}", w), {}, winding)
                .scalar(fmt::format("linking_{}", w), {}, [&](auto n) {
                    const double home =
                        wire.corners == 0
                            ? wire.turns(lines[n].x, starts_[n])
                            : gauss_integral(lines[n].x, starts_[n],
                                             &problem_.corners[wire.first_corner], wire.corners);
                    return std::round(winding(n) + home);
                });
        }
        heads.add_to(shot, "lines");
        add_points(shot, "section", sections_, lines, &Line::section_points);
        if (with_particles) add_points(shot, "paths", paths_, lines, &Line::path_points);
        SpeciesBuilder(problem_.corners.size(), 3)
            .vector("position", kLength, [&](auto n) { return problem_.corners[n]; })
            .scalar("wire", {},
                    [&](auto n) {
                        return std::find_if(problem_.wires.begin(), problem_.wires.end(),
                                            [&](const Wire& wire) {
                                                return static_cast<Index>(n) <
                                                       wire.first_corner + wire.corners;
                                            }) -
                               problem_.wires.begin();
                    })
            .as_structure()
            .add_to(shot, "wires");
        return shot;
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        Vec<std::int64_t, kFates> fates{};
        std::int64_t section_points = 0;
        std::int64_t path_points = 0;
        for (const Line& line : lines_.download()) {
            ++fates[line.fate];
            section_points +=
                std::max<std::int64_t>(line.section_points - problem_.rules.section_room, 0);
            path_points += std::max<std::int64_t>(line.path_points - problem_.rules.path_room, 0);
        }
        return {{"stopped_at_wire", fates[kAtWire]},
                {"stopped_at_null", fates[kAtNull]},
                {"escaped", fates[kEscaped]},
                {"section_points_not_kept", section_points},
                {"path_points_not_kept", path_points}};
    }

    [[nodiscard]] double step_traffic() const override {
        return 2.0 * sizeof(Line) * problem_.lines;
    }

private:
    static void add_points(Snapshot& shot, const char* name, const exec::Buffer<Vec3>& stored,
                           const std::vector<Line>& lines, std::int64_t Line::*count) {
        const std::size_t capacity = stored.size() / lines.size();
        const std::vector<Vec3> points = stored.download();
        std::vector<std::uint64_t> kept;
        for (std::size_t n = 0; n < points.size(); ++n) {
            if (static_cast<std::int64_t>(n % capacity) < lines[n / capacity].*count)
                kept.push_back(n);
        }
        SpeciesBuilder(kept.size(), 3)
            .vector("position", kLength, [&](auto n) { return points[kept[n]]; })
            .scalar("line", {}, [&](auto n) { return kept[n] / capacity; })
            .ids(kept)
            .add_to(shot, name);
    }

    Problem problem_;
    std::vector<Vec3> starts_;
    NamedValues<double> linking_numbers_;
    Launcher<Kernels> launch_;
    FixedClock clock_;
    exec::Buffer<Wire> wires_;
    exec::Buffer<Vec3> corners_;
    exec::Buffer<Line> lines_;
    exec::Buffer<double> windings_;
    exec::Buffer<Vec3> sections_;
    exec::Buffer<Vec3> paths_;
};

Conservation conservation(const config::Node& /*root*/) {
    return {.advice =
                "A line has probably passed closer to a wire than its steps can follow; lower "
                "time.step",
            .quantity = "the circulation of Ampere's law"};
}

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "field_lines",
        "The magnetic field lines of steady currents.",
        keys(),
        [](const config::Node& root) {
            const Problem problem = read_problem(root);
            const double points = 1.0 * problem.rules.section_room + problem.rules.path_room;
            const auto wires = static_cast<double>(problem.wires.size());
            const double each = sizeof(Line) + wires * sizeof(double) + points * sizeof(Vec3);
            return simple_plan(
                {[problem](exec::Device& device, Archive* saved) {
                     return std::make_unique<FieldLines>(device, problem, saved);
                 },
                 [problem] { static_cast<void>(problem.starts()); },
                 estimate_memory(problem.lines, {each, each, 108 + 16 * wires + 52 * points, each}),
                 [](double factor) {
                     return fmt::format(
                         "{:.2g} times the lines, or a smaller path.most and section.most", factor);
                 }});
        },
        UnitSystem::kReduced,
        conservation};
    kind.history_results = {last_value("greatest_distance", "m")};
    return kind;
}

}  // namespace ejecta::field_lines
