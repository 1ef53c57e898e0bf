#include "io/triangles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <optional>

#include "ejecta/error.hpp"
#include "io/lines.hpp"
#include "io/text.hpp"

namespace ejecta::io {
namespace {

using Vertex = Triangle::value_type;

constexpr std::size_t kMostTriangles = 4'000'000;
constexpr const char* kExportAgain = "export the surface again";

/// It is known by its length, since many begin with "solid" as the text does.
std::optional<std::vector<Triangle>> read_binary_stl(const std::filesystem::path& path) {
    constexpr std::size_t kTitle = 80;
    constexpr std::size_t kRecord = 50;
    std::error_code unknown;
    if (!std::filesystem::is_regular_file(path, unknown)) return std::nullopt;
    std::ifstream file(path, std::ios::binary);
    std::array<char, kTitle + sizeof(std::uint32_t)> head{};
    if (!file.read(head.data(), head.size())) return std::nullopt;
    std::uint32_t count = 0;
    std::memcpy(&count, &head[kTitle], sizeof count);
    if (std::filesystem::file_size(path) != head.size() + kRecord * count) {
        if (head[kTitle + 2] != 0 || head[kTitle + 3] != 0)
            return std::nullopt;  // no text has those
        throw InputError(fmt::format("{}: it is not as long as its {} triangles need; {}",
                                     path.string(), count, kExportAgain));
    }
    std::vector<Triangle> triangles(std::min<std::size_t>(count, kMostTriangles + 1));
    for (Triangle& triangle : triangles) {
        std::array<char, kRecord> record{};
        file.read(record.data(), record.size());
        std::array<float, 12> numbers{};  // the normal comes first
        std::memcpy(numbers.data(), record.data(), sizeof numbers);
        for (std::size_t n = 0; n < 9; ++n) {
            if (!std::isfinite(numbers[3 + n]))
                throw InputError(
                    fmt::format("{}: a corner is not finite; {}", path.string(), kExportAgain));
            triangle[n / 3][n % 3] = static_cast<double>(numbers[3 + n]);
        }
    }
    return triangles;
}

/// Of OBJ: "7", "7/1/3", or "-1" for the last.
const Vertex& vertex_named(std::string_view word, const std::vector<Vertex>& vertices,
                           const Lines& lines) {
    const double number = lines.number(word.substr(0, word.find('/')), kExportAgain);
    const auto count = static_cast<double>(vertices.size());
    const double place = number < 0 ? count + number : number - 1;
    if (place < 0 || place >= count || place != std::floor(place))
        lines.fail(fmt::format("there is no vertex {} before it; {}", number, kExportAgain));
    return vertices[static_cast<std::size_t>(place)];
}

/// OBJ has "v" and "f", and STL "vertex" and "endloop". The rest is of no use here.
std::vector<Triangle> read_text_surface(const std::filesystem::path& path) {
    const std::string text = read_text(path, std::size_t{2} << 30U);
    std::vector<Triangle> triangles;
    std::vector<Vertex> vertices;
    for (Lines lines(text, path.string()); lines.advance() && triangles.size() <= kMostTriangles;) {
        const std::vector<std::string_view> words =
            words_of(lines.text().substr(0, lines.text().find('#')));
        const std::string kind = words.empty() ? "" : folded(words[0]);
        std::vector<Vertex> face;
        if (kind == "v" || kind == "vertex") {
            if (words.size() < 4)
                lines.fail(fmt::format("a vertex needs three numbers; {}", kExportAgain));
            Vertex& vertex = vertices.emplace_back();
            for (std::size_t a = 0; a < 3; ++a)
                vertex[a] = lines.number(words[1 + a], kExportAgain);
            continue;
        }
        if (kind != "f" && kind != "endloop") continue;
        if (kind == "endloop") face.swap(vertices);
        for (std::size_t n = 1; kind == "f" && n < words.size(); ++n)
            face.push_back(vertex_named(words[n], vertices, lines));
        if (face.size() < 3)
            lines.fail(fmt::format("a face needs three corners; {}", kExportAgain));
        for (std::size_t n = 2; n < face.size(); ++n)
            triangles.push_back({face[0], face[n - 1], face[n]});
    }
    return triangles;
}

/// Each edge must have an even count of faces. Which way they face does not matter.
void check_closed(const std::vector<Triangle>& triangles, const std::string& source) {
    using Edge = std::pair<Vertex, Vertex>;
    std::vector<Edge> edges;
    for (const Triangle& triangle : triangles) {
        for (std::size_t n = 0; n < 3; ++n) {
            if (triangle[n] != triangle[(n + 1) % 3])
                edges.emplace_back(std::minmax(triangle[n], triangle[(n + 1) % 3]));
        }
    }
    std::ranges::sort(edges);
    std::vector<Edge> open;
    for (const Edge& edge : edges) {
        if (!open.empty() && open.back() == edge) {
            open.pop_back();
        } else {
            open.push_back(edge);
        }
    }
    if (open.empty()) return;
    throw InputError(fmt::format(
        "{}: the surface is open, so it has no inside: {} edges have a face on one side only, as "
        "does that from ({:.6g}) to "
        "({:.6g}); close its holes, and merge corners that nearly meet",
        source, open.size(), fmt::join(open[0].first, ", "), fmt::join(open[0].second, ", ")));
}

}  // namespace

std::vector<Triangle> read_closed_surface(const std::filesystem::path& path) {
    std::optional<std::vector<Triangle>> binary = read_binary_stl(path);
    std::vector<Triangle> triangles = binary ? std::move(*binary) : read_text_surface(path);
    if (triangles.empty())
        throw InputError(path.string() + ": it has no faces; give an STL or OBJ file");
    if (triangles.size() > kMostTriangles)
        throw InputError(fmt::format("{}: it has over {} triangles; simplify it", path.string(),
                                     kMostTriangles));
    check_closed(triangles, path.string());
    return triangles;
}

}  // namespace ejecta::io
