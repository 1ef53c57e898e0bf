#include "models/pic/measure/hole.hpp"

#include <numbers>

namespace ejecta::pic::measure {
namespace {

/// What LookThrough has found.
class Shadow {
public:
    Shadow(const AnyGrid& grid, int axis, const CellBox& map, std::vector<double> values)
        : grid_(grid),
          axis_(axis),
          map_(map),
          values_(std::move(values)),
          holes_(values_.size(), kNoLabel) {}

    /// Of the largest clear patch that has the sheet all round it.
    [[nodiscard]] double largest_hole(const Mirrors& mirrors) {
        double largest = 0;
        for (Index n = 0; n < map_.size(); ++n) {
            if (values_[n] >= 0.5 || holes_[n] != kNoLabel) continue;
            const CellBox bounds = flood_from(n);
            bool is_enclosed = true;
            for (int a = 0; a < grid_.dimension; ++a) {
                is_enclosed = is_enclosed &&
                              (a == axis_ || ((bounds.first[a] > 0 || mirrors[a] == 0) &&
                                              (bounds.end[a] < grid_.cells[a] || mirrors[a] == 1)));
            }
            if (is_enclosed) largest = std::max(largest, area_of(n, bounds));
        }
        return largest;
    }

private:
    /// Returns the patch's bounds.
    CellBox flood_from(Index first) {
        CellBox bounds{map_.cell(first), map_.cell(first)};
        holes_[first] = first;
        for (std::vector<Index> front{first}; !front.empty();) {
            const Cell at = map_.cell(front.back());
            front.pop_back();
            bounds = hull(bounds, {at, {at[0] + 1, at[1] + 1, at[2] + 1}});
            for (int side = 0; side < 6; ++side) {
                Cell beside = at;
                beside[side / 2] += side % 2 == 0 ? -1 : 1;
                const Index n = map_.number(beside);
                if (!map_.holds(beside) || values_[n] >= 0.5 || holes_[n] != kNoLabel) continue;
                holes_[n] = first;
                front.push_back(n);
            }
        }
        return bounds;
    }

    /// From so many samples along each side of a cell.
    [[nodiscard]] double area_of(Index hole, const CellBox& bounds) const {
        const Index finer = grid_.dimension == 2 ? 256 : 8;
        CellBox samples{{}, {1, 1, 1}};
        for (int a = 0; a < grid_.dimension; ++a) {
            if (a == axis_) continue;
            samples.first[a] = finer * std::max(bounds.first[a] - 1, 0);
            samples.end[a] = finer * std::min(bounds.end[a] + 1, grid_.cells[a]);
        }
        double area = 0;
        for (Index n = 0; n < samples.size(); ++n) {
            const Cell sample = samples.cell(n);
            Point place{0.5, 0.5, 0.5};
            double own = 1;
            for (int a = 0; a < grid_.dimension; ++a) {
                if (a == axis_) continue;
                place[a] = (sample[a] + 0.5) / finer;
                own *= grid_.rulers[a].side(sample[a] / finer + 1) / finer;
            }
            double value = 0;
            grid_.for_centres_round(place, [&](Cell at, double weight) {
                at[axis_] = 0;
                const Index near = map_.number(at);
                value +=
                    weight * (holes_[near] == hole ? values_[near] : std::max(values_[near], 0.5));
            });
            if (value < 0.5 - 1e-12)
                area += own * (grid_.curvature > 0 ? grid_.position(place)[0] : 1);
        }
        return area;
    }

    const AnyGrid& grid_;
    int axis_;
    CellBox map_;
    std::vector<double> values_;
    std::vector<Index> holes_;
};

double diameter_on_root(Workspace& workspace, const Surface& surface, const FillField& field) {
    const AnyGrid& grid = workspace.grid();
    const Ground ground{workspace.grid_on_device(), surface, field, workspace.labels(grid.all())};
    const exec::Buffer<RankedCell> farthest(workspace.device(), 1);
    workspace.launch(grid.all().size(), MarkSolid{ground, farthest.data()});
    workspace.label_by_faces(grid.all());
    const Index in_sheet = farthest.read().number();
    if (in_sheet < 0) return std::numeric_limits<double>::quiet_NaN();

    const auto axis = static_cast<int>(
        std::ranges::max_element(surface.normal, {}, magnitude<double>) - surface.normal.begin());
    CellBox map = grid.all();
    map.end[axis] = 1;
    const exec::Buffer<double> shadow(workspace.device(), map.size());
    workspace.launch(map.size(), LookThrough{ground, in_sheet, axis, map, shadow.data()});
    const Mirrors mirrors = workspace.mirrors_of(surface);
    const double area = Shadow(grid, axis, map, shadow.download()).largest_hole(mirrors) *
                        workspace.copies(mirrors) / std::abs(surface.normal[axis]);
    return grid.dimension + grid.curvature == 2 ? area : 2 * std::sqrt(area / std::numbers::pi);
}

}  // namespace

double hole_diameter(Workspace& workspace, const SurfaceSettings& settings,
                     const ParticleAccess& particles) {
    const FillField field =
        workspace.fill(workspace.grid().all(), particles, workspace.upload(settings.matter));
    const double diameter =
        workspace.ranks().is_root()
            ? diameter_on_root(workspace, workspace.scaled(settings.surface), field)
            : 0;
    return workspace.ranks().from_root(diameter) * workspace.problem().units.length;
}

}  // namespace ejecta::pic::measure
