#include "models/quanta/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "ejecta/error.hpp"
#include "materials/keys.hpp"
#include "modelling/support/size_limits.hpp"

namespace ejecta::quanta {
namespace {

using config::Node;

/// The least, the greatest and the mean of something over the line.
struct Spread {
    double least = std::numeric_limits<double>::infinity();
    double most = -std::numeric_limits<double>::infinity();
    double mean = 0;
};

Spread spread_of(const std::vector<Slice>& slices,
                 const std::function<double(const Flow&)>& value) {
    Spread spread;
    double length = 0;
    for (const Slice& slice : slices) {
        const double own = value(slice.flow);
        length += slice.width;
        spread = {min(spread.least, own), max(spread.most, own),
                  std::lerp(spread.mean, own, slice.width / length)};
    }
    return spread;
}

/// The fastest signal at the start, and the speed that sound would give to the largest jump of
/// pressure.
double usual_signal_speed(const Problem& problem, const std::vector<Slice>& slices) {
    const auto sound = [&](const Flow& flow) {
        return std::sqrt(
            problem.material.eos.at(1 / flow.density, flow.energy).sound_speed_squared);
    };
    const auto [low, high] = std::minmax_element(
        slices.begin(), slices.end(),
        [](const Slice& a, const Slice& b) { return a.flow.pressure < b.flow.pressure; });
    const double impedances =
        low->flow.density * sound(low->flow) + high->flow.density * sound(high->flow);
    return spread_of(slices,
                     [&](const Flow& flow) { return std::abs(flow.velocity) + sound(flow); })
               .most +
           (high->flow.pressure - low->flow.pressure) / impedances;
}

PerKind read_per_kind(const Node& node, int kinds, const std::function<double(int)>& usual) {
    PerKind values{};
    if (!node.exists()) {
        for (int kind = 0; kind < kinds; ++kind) values[kind] = usual(kind);
        if (!std::isfinite(values[0] + values[1] + values[2]))
            node.fail("the layers' states are too large to find it from; make them smaller");
        node.defaults_to(
            fmt::format("[{}]", fmt::join(values.begin(), values.begin() + kinds, ",")));
    }
    if (static_cast<int>(node.children().size()) != kinds)
        node.fail(
            fmt::format("this material has {} kinds of particle; give that many numbers", kinds));
    for (int kind = 0; kind < kinds; ++kind) values[kind] = node[kind].number();
    return values;
}

void read_line(const Node& root, Problem& problem) {
    double lower = root["lower"].number();
    for (const Node& node : root["layers"].children())
        lower = problem.layers.emplace_back(node, lower, problem.material).upper();
    const Node ends = root["ends"];
    for (std::size_t side = 0; side < 2; ++side)
        problem.walls[side] = (ends.is_list() ? ends[side] : ends).text() == "wall";
    Rules& rules = problem.rules;
    const double length = problem.upper() - problem.lower();
    rules.periodic =
        (problem.walls[0] && problem.walls[1]) || (ends.is_text() && ends.text() == "periodic");
    rules.lower = problem.lower() - (problem.walls[0] ? length : 0);
    rules.upper = problem.upper() + (problem.walls[1] && !problem.walls[0] ? length : 0);
    rules.width = root["width"].number();
    if (rules.width > length)
        root["width"].fail(fmt::format("is more than the line's length of {}; give less", length));
}

void read_shifts(const Node& root, const std::vector<Slice>& slices, double signal_speed,
                 Problem& problem) {
    Rules& rules = problem.rules;
    const auto held = [&](int kind) {
        return spread_of(slices, [&](const Flow& flow) { return flow.conserved()[kind]; });
    };
    rules.density_shift = read_per_kind(root["density_shifts"], rules.kinds, [&](int kind) {
        return kind == kMomentum ? signal_speed * held(kMass).most : held(kind).most;
    });
    rules.flux_shift = read_per_kind(root["flux_shifts"], rules.kinds, [&](int kind) {
        if (rules.periodic)
            return spread_of(slices, [&](const Flow& flow) { return flow.flux()[kind]; }).mean;
        return (slices.front().flow.flux()[kind] + slices.back().flow.flux()[kind]) / 2;
    });
    // Weights that follow from per_width are not filled in, so that a sweep can vary the width.
    const bool weighed = at_most_one(root, {"per_width", "weights"}) && root["weights"].exists();
    if (weighed) rules.weight = read_per_kind(root["weights"], rules.kinds, {});
    for (int kind = 0; kind < rules.kinds; ++kind) {
        const Spread own = held(kind);
        const double shift = rules.density_shift[kind];
        if (own.least + shift <= 0) {
            root["density_shifts"][kind].fail(fmt::format(
                "the particles of {} would have a density of {:.6g}; give more than {:.6g}",
                kKindNames[kind], own.least + shift, -own.least + 0.0));
        }
        const double fullest = (own.least + shift) * rules.width;
        if (!weighed) rules.weight[kind] = fullest / root["per_width"].defaults_to(8).number();
        if (rules.weight[kind] > fullest)
            root["weights"][kind].fail(fmt::format(
                "leaves gaps between the particles; give at most {:.6g}, or a larger width",
                fullest));
        const double length = rules.upper - rules.lower + (rules.periodic ? 0 : 4 * rules.width);
        problem.particles += (own.mean + shift) * length / rules.weight[kind];
        problem.most_particles +=
            ((rules.periodic ? own.mean : own.most) + shift) * length / rules.weight[kind];
    }
    if (!(problem.most_particles <= kMostItems)) {
        root["width"].fail(fmt::format(
            "about {:.3g} particles are too many for one device, which can index {:.3g}; raise it",
            problem.most_particles, kMostItems));
    }
}

/// Diffusion flings the sparse particles at a large jump in their density.
double usual_courant(const Rules& rules, const std::vector<Slice>& slices) {
    double courant = 0.5;
    for (int kind = 0; kind < rules.kinds; ++kind) {
        const Spread own = spread_of(slices, [&](const Flow& flow) {
            return flow.conserved()[kind] + rules.density_shift[kind];
        });
        courant = std::min(courant, 1.5 * own.least / own.most);
    }
    return courant;
}

void find_far_fields(const std::vector<Slice>& slices, Problem& problem) {
    const Rules& rules = problem.rules;
    double travel = 0;
    for (int side = 0; side < 2 && !rules.periodic; ++side) {
        const Flow& flow = (side == 0 ? slices.front() : slices.back()).flow;
        problem.far_energy_flux[side] = flow.flux()[kEnergy];
        for (int kind = 0; kind < rules.kinds; ++kind) {
            const double density = flow.conserved()[kind] + rules.density_shift[kind];
            problem.far[side].speed[kind] = (flow.flux()[kind] - rules.flux_shift[kind]) / density;
            problem.far[side].spacing[kind] = rules.weight[kind] / density;
            travel = std::max(travel, std::abs(problem.far[side].speed[kind]) * problem.dt);
        }
    }
    problem.margin = rules.periodic ? 0 : 2 * rules.width + travel;
}

}  // namespace

double Problem::shown_place(double x) const {
    const double period = rules.upper - rules.lower;
    if (rules.periodic) x -= period * std::floor((x - rules.lower) / period);
    return walls[0]   ? lower() + std::abs(x - lower())
           : walls[1] ? upper() - std::abs(x - upper())
                      : x;
}

std::vector<Slice> Problem::slices(double most) const {
    constexpr double kSlicesPerWidth = 32;
    std::vector<Slice> all;
    const auto add = [&](const Layer& layer, double width, double x) {
        const FlowPoint point = layer.at(x);
        const double energy =
            rules.kinds == kMostKinds ? point.energy : material.eos.rest_energy(1 / point.density);
        if (!(energy > 0)) {
            throw InputError(
                fmt::format("{}: layers.{}: it is cold at x = {:.6g}, and the least ripple would "
                            "make its energy negative; give it a pressure",
                            source, &layer - layers.data(), x));
        }
        all.push_back({width, Flow::of(material.eos, point.density, point.velocity, energy)});
    };
    add(layers.front(), 0, lower());  // the ends' own states come first and last
    for (const Layer& layer : layers) {
        const double length = layer.upper() - layer.lower();
        const double count =
            layer.is_uniform() ? 1
                               : std::min(std::ceil(kSlicesPerWidth * length / rules.width), most);
        for (std::int64_t n = 0; n < std::llround(count); ++n)
            add(layer, length / count,
                layer.lower() + (static_cast<double>(n) + 0.5) * length / count);
    }
    add(layers.back(), 0, upper());
    if (!mirrored()) return all;
    std::vector<Slice> image(all.rbegin(), all.rend());
    for (Slice& slice : image) slice.flow.velocity *= -1;
    all.insert(walls[0] ? all.begin() : all.end(), image.begin(), image.end());
    return all;
}

Problem read_problem(const Node& root) {
    Problem problem{root.source(), read_fluid(root["material"], R"(the model "quanta")"), {}};
    if (const double least = problem.material.eos.least_energy(); least < 0) {
        root["material"].fail(fmt::format(
            "quanta of energy cannot be negative; add {} J/kg to the table's energies", -least));
    }
    Rules& rules = problem.rules;
    rules.kinds = problem.material.eos.is_barotropic() ? 2 : 3;
    read_line(root, problem);
    const std::vector<Slice> slices = problem.slices(4096);

    const bool as_printed = root["scheme"].text() == "paper";
    const Node speed = root["signal_speed"];
    const double signal_speed =
        speed.exists() ? speed.number() : usual_signal_speed(problem, slices);
    if (!std::isnormal(signal_speed)) speed.fail("cannot be judged from these layers; give it");
    speed.defaults_to(signal_speed);
    rules.hat = root["kernel"].defaults_to(as_printed ? R"("hat")" : R"("spline")").text() == "hat";
    problem.third_order =
        root["integrator"].defaults_to(as_printed ? R"("euler")" : R"("rk3")").text() == "rk3";
    rules.diffusivity =
        root["diffusion"].defaults_to(as_printed ? 0 : 0.1).number() * signal_speed * rules.width;
    read_shifts(root, slices, signal_speed, problem);
    const Node time = root["time"];
    static_cast<void>(at_most_one(time, {"courant", "step"}));
    problem.dt = time["step"].exists()
                     ? time["step"].number()
                     : time["courant"]
                               .defaults_to(as_printed ? 0.05 : usual_courant(rules, slices))
                               .number() *
                           rules.width / signal_speed;
    find_far_fields(slices, problem);
    if (problem.margin > 2 * rules.width + rules.upper - rules.lower)
        time.fail(
            "particles would cross the whole line in one step; give a shorter step, or other "
            "flux_shifts");
    const double cells =
        std::min(std::round(8 * (problem.upper() - problem.lower()) / rules.width), kMostItems);
    problem.mesh_cells = static_cast<Index>(root["output"]["cells"].defaults_to(cells).integer());
    return problem;
}

}  // namespace ejecta::quanta
