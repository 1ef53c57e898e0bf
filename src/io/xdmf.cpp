#include "io/xdmf.hpp"

#include <fmt/format.h>

#include "io/openpmd.hpp"

namespace ejecta::io {
namespace {

std::string data_item(const std::string& dataset, const Extents& extents,
                      const char* type = "Float", std::size_t bytes = 8) {
    return fmt::format(
        R"(<DataItem Format="HDF" NumberType="{}" Precision="{}" Dimensions="{}">{}</DataItem>)",
        type, bytes, fmt::join(extents, " "), dataset);
}

std::string attribute(const std::string& name, const char* centre, const std::string& item) {
    return fmt::format(
        "    <Attribute Name=\"{}\" AttributeType=\"Scalar\" Center=\"{}\">{}</Attribute>\n", name,
        centre, item);
}

std::string attributes(const NamedValues<Record>& records, const std::string& group,
                       const char* centre, const Extents& extents) {
    std::string text;
    for (const auto& [name, record] : records) {
        if (name == "position") continue;
        for (const auto& component : record.components) {
            const auto joined = [&, &whole = name](const char* separator) {
                return component.name.empty() ? whole : whole + separator + component.name;
            };
            text += attribute(joined("_"), centre, data_item(group + joined("/"), extents));
        }
    }
    return text;
}

std::string mesh_grid(const Snapshot& snapshot, const std::string& file) {
    Extents nodes{2, 2, 2};
    Extents cells{1, 1, 1};
    std::string edges;
    for (std::size_t a = 0; a < 3; ++a) {
        if (a < snapshot.mesh->axes.size()) cells[2 - a] = snapshot.mesh->axes[a].cells;
        nodes[2 - a] = cells[2 - a] + 1;
        edges +=
            "      " + data_item(fmt::format("{}:/grid/{}", file, "xyz"[a]), {nodes[2 - a]}) + "\n";
    }
    const std::string group = fmt::format("{}:/data/{}/meshes/", file, snapshot.progress.step);
    return fmt::format(R"(  <Grid Name="mesh" GridType="Uniform">
    <Time Value="{}"/>
    <Topology TopologyType="3DRectMesh" Dimensions="{}"/>
    <Geometry GeometryType="VXVYVZ">
{}    </Geometry>
{}  </Grid>
)",
                       snapshot.progress.time, fmt::join(nodes, " "), edges,
                       attributes(snapshot.mesh->records, group, "Cell", cells));
}

std::string particle_grid(const Snapshot& snapshot, const Columns& columns,
                          const std::string& file) {
    std::string grids;
    for (const auto& [name, species] : snapshot.species) {
        const std::uint64_t count = particle_count(columns, name);
        if (count == 0) continue;  // VTK cannot read an empty grid
        const std::string group =
            fmt::format("{}:/data/{}/particles/{}/", file, snapshot.progress.step, name);
        grids += fmt::format(
            R"(   <Grid Name="{}" GridType="Uniform">
    <Topology TopologyType="Polyvertex" NumberOfElements="{}" NodesPerElement="1"/>
    <Geometry GeometryType="XYZ">{}</Geometry>
{}{}   </Grid>
)",
            name, count,
            data_item(fmt::format("{}:/view/{}/xyz", file, name), {count, 3}, "Float",
                      point_bytes(snapshot)),
            attributes(species.records, group, "Node", {count}),
            attribute("id", "Node", data_item(group + "id", {count}, "Int")));
    }
    return fmt::format(R"(  <Grid Name="particles" GridType="Collection" CollectionType="Spatial">
   <Time Value="{}"/>
{}  </Grid>
)",
                       snapshot.progress.time, grids);
}

constexpr const char* kHead = R"(<?xml version="1.0"?>
<Xdmf Version="2.0">
<Domain>
 <Grid Name="series" GridType="Collection" CollectionType="Temporal">
)";
constexpr const char* kTail = " </Grid>\n</Domain>\n</Xdmf>\n";

}  // namespace

XdmfSeries::XdmfSeries(const std::filesystem::path& folder)
    : mesh(folder / "mesh.xmf", kHead, kTail), particles(folder / "particles.xmf", kHead, kTail) {}

void XdmfSeries::add(const Snapshot& snapshot, const Columns& columns, const std::string& file) {
    if (snapshot.mesh) mesh.append(mesh_grid(snapshot, file));
    if (!snapshot.species.empty()) particles.append(particle_grid(snapshot, columns, file));
}

}  // namespace ejecta::io
