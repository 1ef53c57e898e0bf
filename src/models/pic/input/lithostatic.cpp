#include "models/pic/input/lithostatic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

using expression::Op;

/// A vertical line beside the grid's far sides.
struct Plumb {
    int axis = 0;
    Point foot{};
    double top = 0;
    double bottom = 0;

    [[nodiscard]] Point at(double height) const {
        Point x = foot;
        x[axis] = height;
        return x;
    }
};

/// The density over a range of heights, as a polynomial in Newton's form.
struct DensityPiece {
    static constexpr int kKnots = 5;
    Interval heights{};
    Vec<double, kKnots> knots{};
    Vec<double, kKnots> coefficients{};

    [[nodiscard]] double at(double height) const {
        double sum = coefficients.back();
        for (int k = kKnots - 2; k >= 0; --k) sum = sum * (height - knots[k]) + coefficients[k];
        return sum;
    }
};

/// One region, from a height at which the pressure is known.
class GroundLayer {
public:
    GroundLayer(const Problem& problem, const Plumb& plumb, const Region& region, double top,
                double pressure)
        : problem_(problem),
          plumb_(plumb),
          region_(region),
          material_(problem.materials[region.material]),
          top_(top),
          top_pressure_(pressure) {}

    /// By Runge and Kutta's rule.
    [[nodiscard]] double pressure_at(double height) const {
        constexpr int kSteps = 24;
        const double step = (height - top_) / kSteps;
        const double gravity = problem_.gravity[plumb_.axis];
        double pressure = top_pressure_;
        for (int n = 0; n < kSteps; ++n) {
            const auto gain = [&](double share, double last) {
                return step * gravity *
                       density_for(pressure + share * last, top_ + (n + share) * step);
            };
            const double first = gain(0, 0);
            const double second = gain(0.5, first);
            const double third = gain(0.5, second);
            pressure += (first + 2 * second + 2 * third + gain(1, third)) / 6;
        }
        return pressure;
    }

    /// It halves the range until the pressure is within `tolerance`, since crushing begins with a
    /// kink.
    void fit(Interval heights, double tolerance, std::vector<DensityPiece>& pieces,
             int halvings = 10) const {
        DensityPiece piece{heights};
        const auto place = [&](double k) {
            return std::lerp(
                heights.low, heights.high,
                square(std::sin(std::numbers::pi / 2 * k / (DensityPiece::kKnots - 1))));
        };
        for (int k = 0; k < DensityPiece::kKnots; ++k) {
            piece.knots[k] = place(k);
            double difference = density_for(pressure_at(place(k)), place(k));
            for (int j = 0; j < k; ++j)
                difference = (difference - piece.coefficients[j]) / (place(k) - place(j));
            piece.coefficients[k] = difference;
        }
        double miss = 0;
        for (int k = 1; k < DensityPiece::kKnots; ++k) {
            const double height = place(k - 0.5);
            miss = std::max(miss,
                            std::abs(pressure_of(piece.at(height), height) - pressure_at(height)));
        }
        if (miss <= tolerance + 1e-14 * stiffness() || halvings == 0)
            return pieces.push_back(piece);
        const double middle = (heights.low + heights.high) / 2;
        fit({heights.low, middle}, tolerance, pieces, halvings - 1);
        fit({middle, heights.high}, tolerance, pieces, halvings - 1);
    }

private:
    [[nodiscard]] double stiffness() const {
        return material_.eos.at(material_.eos.solid_volume(), 0.0).sound_speed_squared /
               material_.eos.solid_volume();
    }

    [[nodiscard]] double pressure_of(double density, double height) const {
        double energy =
            expression::evaluate(problem_.code.data(), region_.heat, plumb_.at(height)).value;
        if (region_.heat_kind == Region::Heat::kTemperature)
            energy = material_.energy_at_temperature(1 / density, energy);
        const eos::EosState<double> state =
            material_.eos.at(material_.fresh_volume(1 / density, energy), energy);
        return (state.flow_work + state.tension_work) * density;
    }

    [[nodiscard]] double density_for(double pressure, double height) const {
        double thin = Cohesion<double>::kLeastFirmDensity / material_.eos.solid_volume();
        double dense = 4 * material_.porosity.distension * thin;
        for (double middle = (thin + dense) / 2; middle != thin && middle != dense;
             middle = (thin + dense) / 2)
            (pressure_of(middle, height) < pressure ? thin : dense) = middle;
        return dense;
    }

    const Problem& problem_;
    const Plumb& plumb_;
    const Region& region_;
    const NamedMaterial& material_;
    double top_;
    double top_pressure_;
};

/// The pieces must be in order of height. Beyond them the density stays.
void write_pieces(std::span<const DensityPiece> pieces, int axis,
                  std::vector<expression::Instruction>& code) {
    const expression::Instruction height{Op::kVariable, 1.0 * axis};
    const auto constant = [](double value) {
        return expression::Instruction{Op::kConstant, value};
    };
    if (const std::size_t half = pieces.size() / 2; half > 0) {
        code.insert(code.end(), {height, constant(pieces[half].heights.low), {Op::kLess, 0}});
        write_pieces(pieces.first(half), axis, code);
        write_pieces(pieces.subspan(half), axis, code);
        return code.push_back({Op::kChoose, 0});
    }
    const DensityPiece& own = pieces[0];
    code.push_back(constant(own.coefficients.back()));
    for (int k = DensityPiece::kKnots - 2; k >= 0; --k) {
        code.insert(code.end(), {height,
                                 constant(own.heights.low),
                                 {Op::kMax, 0},
                                 constant(own.heights.high),
                                 {Op::kMin, 0},
                                 constant(own.knots[k]),
                                 {Op::kSubtract, 0},
                                 {Op::kMultiply, 0},
                                 constant(own.coefficients[k]),
                                 {Op::kAdd, 0}});
    }
}

Plumb plumb_of(const config::Node& key, const Problem& problem) {
    if (std::ranges::count(problem.gravity, 0.0) != 2)
        key.fail("it needs `gravity` along one axis; give that, or remove it");
    if (problem.has(BoundaryRole::kFar))
        key.fail(R"(the grid cannot grow round it; use "absorbing" sides, with grid.extend)");
    Plumb plumb;
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        plumb.foot[a] = axis.ruler().position(axis.cells, 0.5);
        if (problem.gravity[a] == 0) continue;
        plumb.axis = a;
        plumb.top = problem.gravity[a] < 0 ? axis.upper : axis.lower;
        plumb.bottom = problem.gravity[a] < 0 ? axis.lower : axis.upper;
    }
    return plumb;
}

void check_layer(const config::Node& node, const Region& region, const Problem& problem) {
    for (const char* key : {"density", "pressure", "energy"}) {
        if (node[key].exists()) node[key].fail("a lithostatic region finds its own; remove it");
    }
    if (problem.materials[region.material].eos.solid_volume() == 0)
        node["lithostatic"].fail(
            "it is for ground; give a gas its density and pressure as expressions");
}

/// The last of the layers that holds a point.
int layer_at(const Problem& problem, const std::vector<int>& layers, const Point& x) {
    const auto last = std::find_if(layers.rbegin(), layers.rend(),
                                   [&](int layer) { return region_holds(problem, layer, x); });
    return last != layers.rend() ? *last : kVacuum;
}

/// From the top down: where each stretch of one layer, or of none, ends.
std::vector<std::pair<int, double>> strata_of(const Problem& problem,
                                              const std::vector<int>& layers, const Plumb& plumb) {
    const GridAxis& axis = problem.axes[plumb.axis];
    constexpr Index kSamplesInCell = 4;
    std::vector<double> heights(std::size_t{kSamplesInCell} * axis.cells);
    for (Index n = 0; n < kSamplesInCell * axis.cells; ++n)
        heights[n] = axis.ruler().position(1 + n / kSamplesInCell,
                                           (n % kSamplesInCell + 0.5) / kSamplesInCell);
    if (plumb.top > plumb.bottom) std::ranges::reverse(heights);
    const auto owner = [&](double height) { return layer_at(problem, layers, plumb.at(height)); };
    std::vector<std::pair<int, double>> strata;
    for (std::size_t n = 1; n < heights.size(); ++n) {
        const int above = owner(heights[n - 1]);
        if (owner(heights[n]) == above) continue;
        Vec<double, 2> ends{heights[n - 1], heights[n]};
        for (int halving = 0; halving < 50; ++halving) {
            const double middle = (ends[0] + ends[1]) / 2;
            ends[owner(middle) == above ? 0 : 1] = middle;
        }
        strata.emplace_back(above, ends[1]);
    }
    strata.emplace_back(owner(heights.back()), plumb.bottom);
    return strata;
}

bool are_level(const Problem& problem, const std::vector<int>& layers, const Plumb& plumb) {
    constexpr int kSamples = 4096;
    for (int n = 0; n < kSamples; ++n) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a)  // by cells, so that the fine ones count
            x[a] = problem.axes[a].ruler().position(
                1 + static_cast<Index>(spread_point(n)[a] * problem.axes[a].cells), 0.499);
        if (layer_at(problem, layers, x) != layer_at(problem, layers, plumb.at(x[plumb.axis])))
            return false;
    }
    return true;
}

/// Of whatever else lies on the ground, such as air.
double pressure_above(const Problem& problem, const Plumb& plumb, double height) {
    const Point x =
        plumb.at(height + std::copysign(1e-6 * problem.least_spacing(), plumb.top - plumb.bottom));
    const int region = region_at(problem, x);
    if (region == kVacuum) return 0;
    const RegionState state = state_of_region(problem, region, x);
    return state.state.flow_work * state.density;
}

}  // namespace

void settle_layers(const config::Node& regions, Problem& problem) {
    std::vector<int> layers;
    const auto node_of = [&](int region) { return regions[problem.regions[region].key]; };
    for (int n = 0; n < std::ssize(problem.regions); ++n) {
        if (problem.regions[n].is_boulder || !is_lithostatic(node_of(n))) continue;
        check_layer(node_of(n), problem.regions[n], problem);
        layers.push_back(n);
    }
    if (layers.empty()) return;
    const config::Node first = node_of(layers[0])["lithostatic"];
    const Plumb plumb = plumb_of(first, problem);
    if (!are_level(problem, layers, plumb)) {
        first.fail(
            "the layers are not level, or do not reach the grid's sides; make them so, and lay "
            "hills or hollows over them as other regions");
    }

    std::map<int, std::vector<DensityPiece>> pieces;
    double height = plumb.top;
    double pressure = 0;
    for (const auto& [region, end] : strata_of(problem, layers, plumb)) {
        if (region == kVacuum) {
            pressure = pressure_above(problem, plumb, end);
        } else {
            const GroundLayer layer(problem, plumb, problem.regions[region], height, pressure);
            pressure = layer.pressure_at(end);
            layer.fit({std::min(height, end), std::max(height, end)}, 1e-6 * pressure,
                      pieces[region]);
        }
        height = end;
    }
    for (auto& [region, own] : pieces) {
        std::ranges::sort(own, {}, [](const DensityPiece& piece) { return piece.heights.low; });
        const auto start = static_cast<int>(problem.code.size());
        write_pieces(own, plumb.axis, problem.code);
        problem.regions[region].density = {start, static_cast<int>(problem.code.size()) - start};
    }
}

}  // namespace ejecta::pic
