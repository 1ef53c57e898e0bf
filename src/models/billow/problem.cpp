#include "models/billow/problem.hpp"

#include <fmt/core.h>

#include <numbers>

#include "modelling/model.hpp"
#include "modelling/schedule.hpp"

namespace ejecta::billow {
namespace {

using config::choice;
using config::formula;
using config::kOptional;
using config::number;

std::vector<config::Key> keys() {
    return {
        {"equation", choice({"front", "third_order"}), R"("front")", "",
         "A closed front, or y_ttt = y_xx on a period of 2π."},
        {"points", config::integer().at_least(3).at_most(1e9), "64", "",
         "Evenly spaced in theta, or in x."},
        {"radius", formula().above(0), kOptional, "",
         "Of the front, as an expression of theta; by default 1."},
        {"height", formula(), kOptional, "",
         "For the third-order equation: y, as an expression of x; by default cos(x)."},
        {"speed", formula(), "0", "",
         "The rate at which the radius or the height grows, likewise."},
        {"pressure", number(), "1", "", "p₀, inside the front at the start."},
        {"inside", choice({"gas", "constant"}), R"("gas")", "",
         "The pressure of a gas falls as the area grows."},
        {"tension", number(), "0", "",
         "a. A positive one slows the convex parts; a negative one is ill-posed."},
        {"at_crossing", choice({"stop", "continue"}).changeable(), R"("stop")", "",
         "What to do when the front crosses itself."},
        time_key({{"step", number().above(0), "0.001", "",
                   "Keep it below the shortest edge over √|a|."}}),
        output_key({{}, {"velocity"}}, {{"modes", config::integer().at_least(0).at_most(900), "8",
                                         "", "How many Fourier amplitudes join the history."}})};
}

std::unique_ptr<Plan> read_plan(const config::Node& root) {
    const bool is_front = root["equation"].text() == "front";
    if (const config::Node other = root[is_front ? "height" : "radius"]; other.exists())
        other.fail(
            fmt::format("belongs to the other equation; give {}", is_front ? "radius" : "height"));
    const std::vector<std::string> variable{is_front ? "theta" : "x"};
    Problem problem{static_cast<Index>(root["points"].integer()),
                    {is_front ? root["radius"].defaults_to(1)
                              : root["height"].defaults_to(R"json("cos(x)")json"),
                     variable},
                    {root["speed"], variable},
                    root["pressure"].number(),
                    root["inside"].text() == "gas",
                    root["tension"].number(),
                    root["at_crossing"].text() == "stop",
                    root["time"]["step"].number(),
                    static_cast<int>(root["output"]["modes"].integer())};
    problem.mode_columns = std::min(problem.mode_columns, (problem.points - 1) / 2);
    return simple_plan(
        {[=](exec::Device& device, Archive* saved) {
             return (is_front ? make_front : make_third_order)(device, problem, saved);
         },
         [=] {
             for (Index n = 0; n < problem.points; ++n) {
                 const expression::Point at{problem.angle(n), 0, 0};
                 static_cast<void>(problem.speed(at) +
                                   (is_front ? problem.shape.positive(at) : problem.shape(at)));
             }
         },
         estimate_memory(problem.points,
                         is_front ? BytesEach{69, 64, 52, 80} : BytesEach{32, 32, 52, 96}),
         [=](double factor) { return fmt::format("points={:.0f}", factor * problem.points); }});
}

Conservation conservation(const config::Node& /*root*/) {
    return {.advice =
                "The front is probably too sharp for its points; raise points, lower time.step, or "
                "end sooner"};
}

}  // namespace

double Problem::angle(Index point) const { return 2 * std::numbers::pi * point / points; }

ModelKind model_kind() {
    ModelKind kind{"billow",
                   "Pasta and Ulam's billowing front, in reduced units.",
                   keys(),
                   read_plan,
                   UnitSystem::kReduced,
                   conservation};
    kind.history_results = {last_value("mean_radius"), last_value("perimeter")};
    return kind;
}

}  // namespace ejecta::billow
