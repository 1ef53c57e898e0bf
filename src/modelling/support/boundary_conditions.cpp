#include "modelling/support/boundary_conditions.hpp"

#include <fmt/core.h>

#include <map>

#include "ejecta/error.hpp"
#include "modelling/support/vector_keys.hpp"

namespace ejecta {

using plane::BoundaryKind;

double BoundaryConditions::speed(int axis, int end, double time) const {
    const double value = speeds[axis][end].sloped({time, 0, 0}).value;
    if (!std::isfinite(value))
        throw RunFailure(fmt::format(
            "t = {:.6g}: the speed in boundaries.{} is not finite; change it", time, "xyz"[axis]));
    return value;
}

double BoundaryConditions::steady_until(double from, double to) const {
    for (const auto& pair : speeds) {
        for (const Formula& speed : pair) {
            if (!speed.is_constant()) to = speed.as_drive().resolved_until(from, to);
        }
    }
    return to;
}

plane::Boundaries BoundaryConditions::sides(double time, const Vec<Vec2, 3>& travel,
                                            double touch) const {
    plane::Boundaries now{{}, touch};
    for (int axis = 0; axis < 2; ++axis) {
        for (int end = 0; end < 2; ++end)
            now.of[axis][end] = {kinds[axis][end], speed(axis, end, time), travel[axis][end]};
    }
    return now;
}

void BoundaryConditions::move(Vec<Vec2, 3>& travel, double time, double duration) const {
    for (int axis = 0; axis < 3; ++axis) {
        for (int end = 0; end < 2; ++end) travel[axis][end] += duration * speed(axis, end, time);
    }
}

config::Key boundaries_key(int most_axes, bool with_nodes, const char* usual) {
    const config::Key speed{"speed", config::drive(), "0", "",
                            "Inwards. It may be an expression of t."};
    std::vector<std::string> plain{"wall", "free", "periodic"};
    std::vector<config::Key> moving{option_key("piston", "A wall that moves.", {speed})};
    if (with_nodes) {
        plain.emplace_back("fixed");
        moving.push_back(option_key(
            "striker", "A plane that pushes and cannot pull. It starts in touch.", {speed}));
    }
    const config::Type driven = config::tagged("kind", moving);
    const config::Type kinds =
        config::either({config::choice(plain), driven,
                        vector_of(config::either({config::choice(plain), driven}), 2, 2)});
    std::vector<config::Key> axes;
    for (const std::string& axis : coordinates(most_axes))
        axes.push_back(
            {axis, kinds, config::kOptional, "", "One kind for both sides, or [low, high]."});
    return {"boundaries", config::object(axes), "{}", "", fmt::format("By default, {}.", usual)};
}

BoundaryConditions read_boundaries(const config::Node& node, int dimension, const char* usual) {
    static const std::map<std::string, BoundaryKind> known{
        {"free", BoundaryKind::kFree},     {"periodic", BoundaryKind::kPeriodic},
        {"wall", BoundaryKind::kWall},     {"fixed", BoundaryKind::kFixed},
        {"piston", BoundaryKind::kPiston}, {"striker", BoundaryKind::kStriker}};
    if (dimension == 2 && node["z"].exists())
        node["z"].fail("there are two dimensions; leave it out");
    BoundaryConditions boundaries;
    for (int axis = 0; axis < dimension; ++axis) {
        const config::Node both =
            node[coordinates(3)[axis]].defaults_to(fmt::format("\"{}\"", usual));
        for (std::size_t end = 0; end < 2; ++end) {
            const config::Node side = both.is_list() ? both[end] : both;
            boundaries.kinds[axis][end] =
                known.at(side.is_text() ? side.text() : side["kind"].text());
            if (!side.is_text()) boundaries.speeds[axis][end] = Formula(side["speed"], {"t"});
            static_cast<void>(boundaries.speeds[axis][end]({}));
        }
        if (boundaries.periodic(axis) != (boundaries.kinds[axis][1] == BoundaryKind::kPeriodic))
            both.fail("only one side is periodic; make it both, or neither");
    }
    return boundaries;
}

}  // namespace ejecta
