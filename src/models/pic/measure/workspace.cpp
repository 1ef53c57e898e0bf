#include "models/pic/measure/workspace.hpp"

#include <numbers>

#include "exec/launch.hpp"
#include "exec/on_device.hpp"
#include "pic/tiles/work.hpp"

namespace ejecta::pic::measure {
namespace {

/// How far from its cell a particle can add to a field, and how far its image can.
constexpr Index kReach = 2;
constexpr Index kImageReach = kReach + kMostMirrored;

AnyGrid any_grid_of(const Problem& problem) {
    AnyGrid grid{problem.dimension(), problem.curvature, {1, 1, 1}, {}, {}, {}};
    grid.rulers.fill({-0.5, 1, nullptr, 1, 1});
    Index nodes = 1;
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        grid.cells[a] = axis.cells;
        grid.stride[a] = std::exchange(nodes, nodes * (axis.cells + 2));
        grid.rulers[a] = axis.ruler(problem.units.length);
        grid.boundaries[a] = axis.boundaries;
    }
    return grid;
}

/// Of the space that each centre's linear weights cover along an axis; in rings, times the radius.
std::vector<double> inverse_widths(const AnyGrid& grid, int a) {
    std::vector<double> widths(grid.cells[a]);
    for (Index half = 0; half < 2 * grid.cells[a]; ++half) {
        for (const double gauss_point : {0.5 - std::sqrt(1.0 / 12), 0.5 + std::sqrt(1.0 / 12)}) {
            const double place = (half + gauss_point) / 2;
            const double radius =
                a == 0 && grid.curvature > 0 ? grid.rulers[0].position(1, place) : 1;
            const auto [cells, weights] = grid.centres_round(a, place);
            for (int n = 0; n < 2; ++n)
                widths[cells[n]] += weights[n] * radius * grid.rulers[a].side(half / 2 + 1) / 4;
        }
    }
    for (double& width : widths) width = 1 / width;
    return widths;
}

}  // namespace

CellBox overlap(const CellBox& one, const CellBox& other) {
    CellBox both;
    for (int a = 0; a < 3; ++a) {
        both.first[a] = std::max(one.first[a], other.first[a]);
        both.end[a] = std::max(both.first[a], std::min(one.end[a], other.end[a]));
    }
    return both;
}

CellBox hull(const CellBox& one, const CellBox& other) {
    CellBox either;
    for (int a = 0; a < 3; ++a) {
        either.first[a] = std::min(one.first[a], other.first[a]);
        either.end[a] = std::max(one.end[a], other.end[a]);
    }
    return either;
}

std::string mass_unit_of(const Problem& problem) {
    constexpr std::array kUnits{"kg/m²", "kg/m", "kg"};
    return kUnits.at(problem.dimension() + problem.curvature - 1);
}

Workspace::Workspace(exec::Device& device, parallel::Communicator& ranks, const Problem& problem,
                     Span rows)
    : device_(device),
      ranks_(ranks),
      everything_(device, std::vector{kEverything}),
      sum_(device, 1) {
    move_to(problem, rows);
}

void Workspace::move_to(const Problem& problem, Span rows) {
    problem_ = problem;
    rows_ = rows;
    grid_on_device_ = grid_ = any_grid_of(problem_);
    for (int a = 0; a < problem_.dimension(); ++a) {
        inverse_widths_[a] = {device_, inverse_widths(grid_, a)};
        if (!problem_.axes[a].is_graded()) continue;
        edges_[a] = {device_, *problem_.axes[a].edges};
        grid_on_device_.rulers[a].edges = edges_[a].data();
    }
}

ParticleView Workspace::view(const ParticleAccess& particles) const {
    ParticleView view{};
    view.is_filled = particles.is_filled;
    for (const binning::NamedColumn& column : particles.columns->all()) {
        const std::string_view name = column.name;
        const Values values{column.array, column.type == binning::ValueType::kFloat};
        if (name == "cell") view.cell = static_cast<const Index*>(column.array);
        if (name == "material") view.material = static_cast<const std::uint8_t*>(column.array);
        if (name == "id") view.id = static_cast<const std::uint64_t*>(column.array);
        if (name == "launched") view.launched = static_cast<float*>(column.array);
        if (name == "offset") view.offset.at(column.component) = values;
        if (name == "velocity") view.velocities.at(column.component) = values;
        if (name == "mass") view.mass = values;
        if (name == "volume") view.volume = values;
        if (name == "energy") view.energy = values;
        if (name == "spall_damage") view.damage[0] = values;
        if (name == "ductile_damage") view.damage[1] = values;
        if (name == "peak_pressure") view.peak_pressure = values;
    }
    view.is_flow_by_cell = particles.cell_velocity[0] != nullptr;
    for (int a = 0; view.is_flow_by_cell && a < 3; ++a)
        view.velocities[a] = {particles.cell_velocity[a]};
    return view;
}

Surface Workspace::scaled(Surface surface) const {
    for (double& x : surface.point) x /= problem_.units.length;
    return surface;
}

exec::Buffer<double> Workspace::upload(CountedMatter matter) const {
    for (double& volume : matter) volume *= problem_.units.density;
    return {device_, matter};
}

Mirrors Workspace::mirrors_of(const Surface& surface) const {
    Mirrors mirrors{-1, -1, -1};
    const Point place = grid_.place_of(surface.point);
    for (int a = 0; a < grid_.dimension; ++a) {
        const GridAxis& axis = problem_.axes[a];
        for (int end = 1; end >= 0; --end) {
            if (surface.normal[a] == 0 && axis.boundaries[end] == Boundary::kWall &&
                axis.roles[end] == BoundaryRole::kPlain &&
                std::abs(place[a] - end * axis.cells) <= 1)
                mirrors[a] = end;
        }
    }
    return mirrors;
}

double Workspace::copies(const Mirrors& mirrors) const {
    if (grid_.curvature > 0) return 2 * std::numbers::pi;
    return 1 << (3 - std::ranges::count(mirrors, -1));
}

CellBox Workspace::grown(CellBox box, Index cells) const {
    for (int a = 0; a < 3; ++a) {
        box.first[a] -= cells;
        box.end[a] += cells;
    }
    return overlap(box, grid_.all());
}

CellBox Workspace::cells_under(const Surface& surface) const {
    CellBox box = grid_.all();
    const auto is_above = [&](int axis, Index layer) {
        for (int corner = 0; corner < 8; ++corner) {
            Cell at;
            for (int a = 0; a < 3; ++a)
                at[a] = a == axis ? layer : digit(corner, 2, a) * (grid_.cells[a] - 1);
            if (surface.height(grid_.centre(at)) <= 2 * grid_.thickness(at, surface.normal))
                return false;
        }
        return true;
    };
    for (int a = 0; a < grid_.dimension; ++a) {
        while (box.extent(a) > 1 && is_above(a, box.first[a])) ++box.first[a];
        while (box.extent(a) > 1 && is_above(a, box.end[a] - 1)) --box.end[a];
    }
    return box;
}

void Workspace::launch(exec::Live items, const Kernels& kernel) const {
    if (items.span == nullptr) items.span = everything_.data();
    on_device(device_,
              [&]<exec::DeviceKind Kind>() { exec::launch_on<Kind>(device_, items, kernel); });
}

void Workspace::add_sums(exec::Live items, const Sums& kernel,
                         exec::ReproducibleSum* totals) const {
    if (items.span == nullptr) items.span = everything_.data();
    on_device(device_,
              [&]<exec::DeviceKind Kind>() { exec::sum_on<Kind>(device_, items, kernel, totals); });
}

double Workspace::sum(Index count, const Sums& kernel) {
    device_.clear(sum_.data(), sizeof(exec::ReproducibleSum));
    add_sums({nullptr, count}, kernel, sum_.data());
    return sum_.read().total().value();
}

CellBox Workspace::own_part(const CellBox& box) const {
    const int last = grid_.dimension - 1;
    // The last rank holds those that have just entered, wherever they are.
    const bool may_be_anywhere =
        grid_.is_periodic(last) ||
        (ranks_.is_last() && (problem_.has(BoundaryRole::kInflow) || problem_.has_outflow()));
    if (ranks_.is_root() || may_be_anywhere) return box;
    CellBox rows = grid_.all();
    rows.first[last] = rows_.first - 1;
    rows.end[last] = rows_.end - 1;
    return overlap(box, grown(rows, kImageReach));
}

unsigned* Workspace::cleared_words(const CellBox& box) {
    const std::size_t size = own_part(box).size();
    words_.reserve(device_, size);
    if (size > 0) device_.clear(words_.data(), size * sizeof(unsigned));
    return words_.data();
}

Index* Workspace::labels(const CellBox& box) {
    labels_.reserve(device_, own_part(box).size());
    return labels_.data();
}

std::vector<Span> Workspace::parts_of(const CellBox& box) const {
    const CellBox own = own_part(box);
    const Index first = own.size() > 0 ? box.number(own.first) : 0;
    return ranks_.gather(Span(first, first + own.size()));
}

void Workspace::join_words(const CellBox& box,
                           const std::function<unsigned(unsigned, unsigned)>& join) {
    if (!ranks_.is_distributed()) return;
    const std::vector<Span> parts = parts_of(box);
    std::vector<std::vector<unsigned>> all =
        ranks_.gather_on_root(words_.download(own_part(box).size()));
    if (!ranks_.is_root()) return;
    for (std::size_t rank = 1; rank < all.size(); ++rank) {
        const auto into = all[0].begin() + parts[rank].first;
        std::transform(all[rank].begin(), all[rank].end(), into, into, join);
    }
    words_.upload(all[0]);
}

void Workspace::share_labels(const CellBox& box) {
    if (!ranks_.is_distributed()) return;
    const std::vector<Span> parts = parts_of(box);
    std::vector<Index> own = labels_.download(own_part(box).size());
    parallel::Exchange traffic;
    for (int rank = 1; rank < ranks_.size(); ++rank) {
        const std::size_t bytes = parts[rank].size() * sizeof(Index);
        if (bytes > 0 && ranks_.is_root())
            traffic.out.push_back({rank, &own[parts[rank].first], bytes});
        if (bytes > 0 && ranks_.rank() == rank) traffic.in.push_back({0, own.data(), bytes});
    }
    ranks_.exchange(traffic);
    if (!ranks_.is_root()) labels_.upload(own);
}

FillField Workspace::fill(const CellBox& box, const ParticleAccess& particles,
                          const exec::Buffer<double>& matter, const Surface& mirror) {
    const FillField field{own_part(box), cleared_words(box)};
    CellBox sources = box;
    for (int a = 0; a < grid_.dimension; ++a) {
        const Index reach = grid_.is_periodic(a)                               ? grid_.cells[a]
                            : mirror.normal[a] == std::round(mirror.normal[a]) ? kReach
                                                                               : kImageReach;
        sources.first[a] -= reach;
        sources.end[a] += reach;
    }
    launch(particles.slots, DepositFill{grid_on_device_,
                                        view(particles),
                                        matter.data(),
                                        sources,
                                        grid_.numbers_of(sources),
                                        {inverse_widths_[0].data(), inverse_widths_[1].data(),
                                         inverse_widths_[2].data()},
                                        field,
                                        mirror});
    join_words(box, std::plus{});
    return field;
}

void Workspace::label_by_faces(const CellBox& box) {
    launch(box.size(), LinkFaces{box, {labels_.data()}});
    launch(box.size(), FlattenForest{{labels_.data()}});
}

}  // namespace ejecta::pic::measure
