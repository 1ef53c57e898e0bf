#include "models/pic/measure/crater.hpp"

#include <numbers>

namespace ejecta::pic::measure {
namespace {

constexpr Index kCellsRoundCavity = 2;

/// Directions along the surface. The first is nearest to the first axis, if that is not the normal.
std::vector<Point> spokes_of(const AnyGrid& grid, const Point& normal) {
    if (grid.curvature > 0) return {{1, 0, 0}};
    const Point axis = std::abs(normal[0]) < 0.9 ? Point{1, 0, 0} : Point{0, 1, 0};
    const Point along = moved(axis, normal, -dot(axis, normal));
    const Point first = moved({}, along, 1 / std::sqrt(dot(along, along)));
    if (grid.dimension == 2) return {first, moved({}, first, -1)};
    Point second;
    for (int a = 0; a < 3; ++a)
        second[a] =
            normal[(a + 1) % 3] * first[(a + 2) % 3] - normal[(a + 2) % 3] * first[(a + 1) % 3];
    constexpr int kSpokes = 72;
    std::vector<Point> spokes;
    for (int n = 0; n < kSpokes; ++n) {
        const double angle = 2 * std::numbers::pi * n / kSpokes;
        spokes.push_back(moved(moved({}, first, std::cos(angle)), second, std::sin(angle)));
    }
    return spokes;
}

Point corner_of(const CellBox& box, int corner) {
    Point place;
    for (int a = 0; a < 3; ++a) place[a] = digit(corner, 2, a) == 0 ? box.first[a] : box.end[a];
    return place;
}

/// So that it seldom changes as a crater grows.
CellBox rounded_out(CellBox box) {
    constexpr Index kStep = 8;
    for (int a = 0; a < 3; ++a) {
        box.first[a] -= box.first[a] % kStep;
        box.end[a] = kStep * groups_of(kStep, box.end[a]);
    }
    return box;
}

/// Of the mouth, with its mirror images.
Point centre_of(const AnyGrid& grid, const Surface& surface, const CellBox& mouth,
                const Mirrors& mirrors) {
    const Point lower = grid.position(corner_of(mouth, 0));
    const Point upper = grid.position(corner_of(mouth, 7));
    Point centre;
    for (int a = 0; a < 3; ++a)
        centre[a] = mirrors[a] < 0 ? (lower[a] + upper[a]) / 2
                                   : grid.rulers[a].position(1, mirrors[a] * grid.cells[a]);
    return moved(centre, surface.normal, -surface.height(centre));
}

double layer_at(const AnyGrid& grid, const Surface& surface) {
    const Cell at = grid.cell_at(grid.place_of(surface.point));
    Point sides;
    for (int a = 0; a < 3; ++a) sides[a] = surface.normal[a] * grid.rulers[a].side(at[a] + 1);
    return std::sqrt(dot(sides, sides));
}

/// Each spoke goes from the centre to the rim.
Listing profile_of(const Problem& problem, const SoundCrater& sounding,
                   const std::vector<Point>& spokes, const std::vector<double>& found) {
    struct Row {
        double azimuth;
        double distance;
        double depth;
        Point position;
    };
    std::vector<Row> rows;
    const double unit = problem.units.length;
    for (std::size_t k = 0; k < spokes.size() && !found.empty(); ++k) {
        const auto add = [&](double distance, double depth) {
            const Point x = moved(moved(sounding.centre, spokes[k], distance),
                                  sounding.crater.ground.surface.normal, -depth);
            rows.push_back({360.0 * static_cast<double>(k) / static_cast<double>(spokes.size()),
                            distance * unit, depth * unit, moved({}, x, unit)});
        };
        const double* own = &found[k * (sounding.steps_out + 1)];
        for (Index n = 0; n < sounding.steps_out; ++n) {
            if (own[n + 1] > 0) add(n * sounding.step, own[n + 1]);
        }
        add(own[0], 0);
    }
    Listing listing;
    add_column(listing, "azimuth", rows, std::mem_fn(&Row::azimuth));
    add_column(listing, "distance", rows, std::mem_fn(&Row::distance));
    add_column(listing, "depth", rows, std::mem_fn(&Row::depth));
    add_vector_columns(listing, problem, "", rows, std::mem_fn(&Row::position));
    return listing;
}

}  // namespace

CraterFinder::CraterFinder(Workspace& workspace, const SurfaceSettings& settings)
    : workspace_(workspace),
      surface_(workspace.scaled(settings.surface)),
      matter_(workspace.upload(settings.matter)),
      search_(workspace.device(), 1),
      spokes_(spokes_of(workspace.grid(), surface_.normal)),
      spokes_on_device_(workspace.device(), spokes_),
      window_(cells_within(0)) {}

CraterSize CraterFinder::measure(const ParticleAccess& particles, Listing* profile) {
    if (profile != nullptr) *profile = profile_of(workspace_.problem(), {}, spokes_, {});
    const CellBox under = workspace_.cells_under(surface_);
    for (;;) {
        window_ = fitted(window_, under);
        const FillField field = workspace_.fill(window_, particles, matter_, surface_);
        const Verdict verdict = workspace_.ranks().from_root(
            workspace_.ranks().is_root() ? search(field, under, profile) : Verdict{});
        window_ = verdict.window;
        if (verdict.is_final) return verdict.size;
    }
}

CraterFinder::Verdict CraterFinder::search(const FillField& field, const CellBox& under,
                                           Listing* profile) {
    const AnyGrid& grid = workspace_.grid();
    const Ground ground{workspace_.grid_on_device(), surface_, field, workspace_.labels(window_)};
    CavitySearch* search = search_.data();
    workspace_.device().clear(search, sizeof *search);
    workspace_.launch(window_.size(), MarkEmpty{ground, search});
    workspace_.label_by_faces(window_);
    workspace_.launch(window_.size(),
                      BoundCavity{ground, &search->nearest, &search->cavity, &search->mouth});
    const CavitySearch found = search_.read();

    const auto is_seen = [&](const CellBox& box) {
        return hull(window_, overlap(box, under)) == window_;
    };
    if (found.nearest.number() < 0) return {is_seen(under), under};
    const Cell nearest = window_.cell(found.nearest.number());
    const Point away = surface_.sideways(grid.centre(nearest));
    const CellBox nearer = cells_within(std::sqrt(dot(away, away)));
    if (!is_seen(nearer)) return {false, hull(window_, nearer)};

    const CellBox cavity = found.cavity.box(grid.cells);
    if (has_broken_out(cavity)) {
        constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
        if (!cells_within(0).holds(nearest))
            return {true, window_};  // it is what lies beside the target
        return {true, window_, {kUnknown, kUnknown, kUnknown, kUnknown, kUnknown}};
    }
    if (!is_seen(workspace_.grown(cavity, kCellsRoundCavity))) {
        const Index more = std::max({cavity.extent(0), cavity.extent(1), cavity.extent(2), 16}) / 2;
        return {false, hull(window_, workspace_.grown(cavity, more))};
    }
    // The size depends a little on the window, which must therefore not depend on the last one.
    const CellBox own =
        fitted(rounded_out(hull(nearer, workspace_.grown(cavity, kCellsRoundCavity))), under);
    if (own != window_) return {false, own};
    return {true, own, size_of(cleared(ground, found.nearest.number()), found, profile)};
}

CellBox CraterFinder::fitted(const CellBox& window, const CellBox& under) const {
    return overlap(hull(window, cells_within(0)), under);
}

CellBox CraterFinder::cells_within(double distance) const {
    const AnyGrid& grid = workspace_.grid();
    CellBox box = grid.all();
    for (int a = 0; a < grid.dimension; ++a) {
        const double reach = distance * std::sqrt(std::max(1 - square(surface_.normal[a]), 0.0));
        const auto cell_at = [&](double x) {
            return static_cast<Index>(clamp(grid.rulers[a].in_cells(x), 0.0, grid.cells[a] - 1.0));
        };
        box.first[a] = cell_at(surface_.point[a] - reach);
        box.end[a] = cell_at(surface_.point[a] + reach) + 1;
    }
    return workspace_.grown(box, kCellsRoundCavity);
}

bool CraterFinder::has_broken_out(const CellBox& cavity) const {
    const AnyGrid& grid = workspace_.grid();
    const Mirrors mirrors = workspace_.mirrors_of(surface_);
    for (int a = 0; a < grid.dimension; ++a) {
        for (int end = 0; end < 2; ++end) {
            const bool touches = end == 0 ? cavity.first[a] == 0 : cavity.end[a] == grid.cells[a];
            const bool is_overhead = surface_.normal[a] == 2 * end - 1;
            if (touches && mirrors[a] != end && !is_overhead) return true;
        }
    }
    return false;
}

BareCrater CraterFinder::cleared(const Ground& ground, Index in_cavity) {
    Index cavity = 0;
    workspace_.device().download(&cavity, ground.labels + in_cavity, sizeof cavity);
    workspace_.launch(window_.size(), MarkRest{ground, cavity});
    workspace_.label_by_faces(window_);
    Cell deepest;
    for (int a = 0; a < 3; ++a)
        deepest[a] = surface_.normal[a] < 0 ? window_.end[a] - 1 : window_.first[a];
    return {ground, window_.number(deepest), workspace_.mirrors_of(surface_)};
}

CraterSize CraterFinder::size_of(const BareCrater& crater, const CavitySearch& found,
                                 Listing* profile) {
    const AnyGrid& grid = workspace_.grid();
    const Surface centre{centre_of(grid, surface_, found.mouth.box(grid.cells), crater.mirrors),
                         surface_.normal};
    double reach = 0;
    double depth = 0;
    for (int corner = 0; corner < 1 << grid.dimension; ++corner) {
        Point x =
            grid.position(corner_of(workspace_.grown(found.cavity.box(grid.cells), 1), corner));
        if (grid.dimension == 2) x[2] = 0;
        reach = std::max(reach, std::sqrt(dot(centre.sideways(x), centre.sideways(x))));
        depth = std::max(depth, -centre.height(x));
    }
    constexpr double kMostSteps = 1000;
    const double step =
        std::max(workspace_.problem().least_spacing() / workspace_.problem().units.length,
                 std::max(reach, depth) / kMostSteps);
    const auto steps = [&](double length) { return static_cast<Index>(length / step) + 1; };
    const std::size_t per_spoke = steps(reach) + 1;
    soundings_.reserve(workspace_.device(), per_spoke * spokes_.size());
    const SoundCrater sounding{
        crater,       centre.point, spokes_on_device_.data(), layer_at(grid, centre), step,
        steps(reach), steps(depth), soundings_.data()};
    workspace_.launch(static_cast<Index>(per_spoke * spokes_.size()), sounding);
    const std::vector<double> soundings = soundings_.download(per_spoke * spokes_.size());
    if (profile != nullptr)
        *profile = profile_of(workspace_.problem(), sounding, spokes_, soundings);

    const double unit = workspace_.problem().units.length;
    const auto rim = [&](std::size_t spoke) {
        return unit * soundings[spoke % spokes_.size() * per_spoke];
    };
    CraterSize size{.width = std::numeric_limits<double>::infinity()};
    const int power = grid.dimension + grid.curvature - 1;
    for (std::size_t k = 0; k < spokes_.size(); ++k) {
        size.radius += std::pow(rim(k), power) / static_cast<double>(spokes_.size());
        size.length = std::max(size.length, rim(k) + rim(k + spokes_.size() / 2));
        size.width = std::min(size.width, rim(k) + rim(k + spokes_.size() / 2));
        for (std::size_t n = 1; n < per_spoke; ++n)
            size.depth = std::max(size.depth, unit * soundings[k * per_spoke + n]);
    }
    size.radius = std::pow(size.radius, 1.0 / power);
    size.volume = workspace_.sum(window_.size(), SumCavity{crater}) *
                  workspace_.copies(crater.mirrors) * std::pow(unit, power + 1);
    return size;
}

}  // namespace ejecta::pic::measure
