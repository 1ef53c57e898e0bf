#include "io/openpmd.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace ejecta::io {
namespace {

constexpr Dimension kLength{1, 0, 0};

void describe_record(const Hdf5Object& record, Dimension unit) {
    record.set("unitDimension",
               std::vector<double>{1.0 * unit.length, 1.0 * unit.mass, 1.0 * unit.time, 0,
                                   1.0 * unit.temperature, 0, 0});
    record.set("timeOffset", 0.0);
}

/// The columns of the mesh, or of one species.
struct Source {
    const Columns& columns;
    std::string species;
    int compression;

    [[nodiscard]] const Column& column(const std::string& record,
                                       const std::string& component = "") const {
        return columns.at(column_name(species, record, component));
    }

    template <class T>
    Hdf5Object write(const Hdf5Object& parent, const std::string& name, const Column& values,
                     const Extents& extents) const {
        constexpr std::size_t kPiece = std::size_t{1} << 19;
        const auto pieces = [&](const std::function<void(std::span<const T>)>& take) {
            const std::size_t count = values.bytes / sizeof(T);
            std::vector<T> piece;
            for (std::size_t at = 0; at < count; at += kPiece) {
                piece.resize(std::min(kPiece, count - at));
                values.fill(reinterpret_cast<std::byte*>(piece.data()), at * sizeof(T),
                            piece.size() * sizeof(T));
                take(piece);
            }
        };
        return parent.add_dataset<T>(name, pieces, extents, compression);
    }
};

/// From doubles.
Column in_single_precision(const Column& column) {
    return {column.bytes / 2, [&column](std::byte* piece, std::size_t at, std::size_t size) {
                std::vector<double> wide(size / sizeof(float));
                column.fill(reinterpret_cast<std::byte*>(wide.data()), 2 * at, 2 * size);
                const std::vector<float> narrow(wide.begin(), wide.end());
                std::memcpy(piece, narrow.data(), size);
            }};
}

/// A scalar record is its own component; a vector is a group of them. Returns the record.
template <class Describe>
Hdf5Object write_record(const Hdf5Object& parent, const std::string& name, const Record& record,
                        const Extents& extents, const Source& source, Describe describe_component) {
    const auto write_component = [&](const Hdf5Object& in, const std::string& axis) {
        Hdf5Object component = source.write<double>(in, axis.empty() ? name : axis,
                                                    source.column(name, axis), extents);
        component.set("unitSI", 1.0);
        describe_component(component);
        return component;
    };
    const bool is_scalar = record.components[0].name.empty();
    Hdf5Object object = is_scalar ? write_component(parent, "") : parent.add_group(name);
    if (!is_scalar) {
        for (const auto& component : record.components) write_component(object, component.name);
    }
    describe_record(object, record.dimension);
    return object;
}

bool is_graded(const Mesh& mesh) {
    return std::any_of(mesh.axes.begin(), mesh.axes.end(),
                       [](const Axis& axis) { return !axis.edges.empty(); });
}

bool is_theta_mode(const Mesh& mesh) { return mesh.axisymmetric && !is_graded(mesh); }

/// openPMD's own geometries are uniform. A graded mesh claims none of them, and its axes count
/// cells, so that a reader which ignores the edges either refuses it or says what it draws.
void write_meshes(const Hdf5Object& group, const Mesh& mesh, const Source& source) {
    const bool graded = is_graded(mesh);
    std::vector<std::string> labels;
    std::vector<double> spacing;
    std::vector<double> lower;
    for (const Axis& axis : mesh.axes) {
        labels.insert(labels.begin(), graded ? axis.name + "_cell" : axis.name);
        spacing.insert(spacing.begin(), graded ? 1 : axis.spacing);
        lower.insert(lower.begin(), graded ? 0 : axis.lower);
    }
    const Extents extents = field_extents(mesh);
    const auto centre = [&](const Hdf5Object& component) {
        component.set("position", std::vector<double>(mesh.axes.size(), 0.5));
    };
    for (const auto& [name, record] : mesh.records) {
        const Hdf5Object object = write_record(group, name, record, extents, source, centre);
        if (is_theta_mode(mesh) && record.components.size() > 1) {
            // Readers of this geometry expect an azimuthal component.
            const Column none{source.column(name, record.components[0].name).bytes,
                              [](std::byte* piece, std::size_t, std::size_t size) {
                                  std::fill_n(piece, size, std::byte{});
                              }};
            const Hdf5Object swirl = source.write<double>(object, "t", none, extents);
            swirl.set("unitSI", 1.0);
            centre(swirl);
        }
        object.set("geometry", graded ? "other" : mesh.axisymmetric ? "thetaMode" : "cartesian");
        if (is_theta_mode(mesh)) object.set("geometryParameters", "m=1;imag=+");
        if (graded) {
            object.set("geometryParameters",
                       mesh.axisymmetric ? "edges=/grid;axisymmetric" : "edges=/grid");
        }
        object.set("dataOrder", "C");
        object.set("axisLabels", labels);
        object.set("gridSpacing", spacing);
        object.set("gridGlobalOffset", lower);
        object.set("gridUnitSI", 1.0);
    }
}

/// In three axes, as XDMF has them. One that the mesh lacks is one cell thick.
void write_edges(const Hdf5Object& group, const Mesh& mesh) {
    for (std::size_t a = 0; a < 3; ++a) {
        const Axis axis =
            a < mesh.axes.size() ? mesh.axes[a] : Axis{"", 1, 0, mesh.axes[0].width(0)};
        const std::vector<double> edges = axis.all_edges();
        group.add_dataset(std::string(1, "xyz"[a]), edges, {edges.size()});
    }
}

void write_species(const Hdf5Object& group, const Species& species, const Source& source,
                   const Storage& storage) {
    if (storage.particle_stride > 1 && !species.is_structure)
        group.set(kStrideAttribute, Extents{storage.particle_stride});
    const Extents extents{particle_count(source.columns, source.species)};
    for (const auto& [name, record] : species.records) {
        write_record(group, name, record, extents, source, [](const Hdf5Object& /*component*/) {});
    }
    const Hdf5Object ids =
        source.write<std::uint64_t>(group, kIdColumn, source.column(kIdColumn), extents);
    ids.set("unitSI", 1.0);
    describe_record(ids, {});

    // Positions are absolute, since XDMF could not add an offset.
    const Hdf5Object offset = group.add_group("positionOffset");
    describe_record(offset, kLength);
    for (const auto& component : species.records.get("position").components) {
        const Hdf5Object constant = offset.add_group(component.name);
        constant.set("value", 0.0);
        constant.set("shape", extents);
        constant.set("unitSI", 1.0);
    }
}

void write_contents(const Hdf5Object& file, const Snapshot& snapshot, const Columns& columns,
                    const Storage& storage) {
    const Hdf5Object iteration =
        file.add_group("data").add_group(std::to_string(snapshot.progress.step));
    iteration.set("time", snapshot.progress.time);
    iteration.set("dt", snapshot.progress.dt);
    iteration.set("timeUnitSI", 1.0);
    if (snapshot.mesh) {
        file.set("meshesPath", "meshes/");
        write_meshes(iteration.add_group("meshes"), *snapshot.mesh,
                     {columns, "", storage.compression});
        write_edges(file.add_group("grid"), *snapshot.mesh);
    }
    if (snapshot.species.empty()) return;
    file.set("particlesPath", "particles/");
    const Hdf5Object particles = iteration.add_group("particles");
    const Hdf5Object view = file.add_group("view");
    for (const auto& [name, species] : snapshot.species) {
        const Source source{columns, name, storage.compression};
        write_species(particles.add_group(name), species, source, storage);
        // For XDMF, whose readers want the coordinates of a point side by side.
        const Column& points = source.column(kPointColumn);
        const Extents extents{particle_count(columns, name), 3};
        if (point_bytes(snapshot) == sizeof(float)) {
            source.write<float>(view.add_group(name), kPointColumn, in_single_precision(points),
                                extents);
        } else {
            source.write<double>(view.add_group(name), kPointColumn, points, extents);
        }
    }
}

}  // namespace

std::size_t point_bytes(const Snapshot& snapshot) {
    constexpr double kMostCells = 1e-3 / static_cast<double>(std::numeric_limits<float>::epsilon());
    const auto is_resolved = [](const Axis& axis) {
        const std::vector<double> edges = axis.all_edges();
        for (std::size_t n = 0; n + 1 < edges.size(); ++n) {
            if (std::abs(edges[n]) > kMostCells * (edges[n + 1] - edges[n])) return false;
        }
        return true;
    };
    const bool is_single = snapshot.mesh && std::all_of(snapshot.mesh->axes.begin(),
                                                        snapshot.mesh->axes.end(), is_resolved);
    return is_single ? sizeof(float) : sizeof(double);
}

Extents field_extents(const Mesh& mesh) {
    Extents extents;
    for (const Axis& axis : mesh.axes) extents.push_back(axis.cells);
    if (is_theta_mode(mesh)) extents.push_back(1);
    std::reverse(extents.begin(), extents.end());
    return extents;
}

void write_openpmd(const std::filesystem::path& path, const Snapshot& snapshot,
                   const Columns& columns, const Storage& storage,
                   const std::string& software_version) {
    Hdf5Object file = Hdf5Object::create_file(path);
    file.set("openPMD", "1.1.0");
    file.set("openPMDextension", std::uint32_t{0});
    file.set("basePath", "/data/%T/");
    file.set("iterationEncoding", "fileBased");
    file.set("iterationFormat",
             fmt::format("{}%T{}", kSnapshotFiles.prefix, kSnapshotFiles.suffix));
    file.set("software", "ejecta");
    file.set("softwareVersion", software_version);
    write_contents(file, snapshot, columns, storage);
    file.close();
}

}  // namespace ejecta::io
