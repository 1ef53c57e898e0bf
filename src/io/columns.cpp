#include "io/columns.hpp"

#include <cstring>

namespace ejecta::io {
namespace {

template <class T>
Column column_of(const std::vector<T>& values) {
    return {values.size() * sizeof(T),
            [&values](std::byte* piece, std::size_t at, std::size_t size) {
                std::memcpy(piece, reinterpret_cast<const std::byte*>(values.data()) + at, size);
            }};
}

Column points_of(const Species& species) {
    const auto* position = &species.records.get("position").components;
    return {3 * species.ids.size() * sizeof(double),
            [position](std::byte* piece, std::size_t at, std::size_t size) {
                for (std::size_t done = 0; done < size; done += sizeof(double)) {
                    const std::size_t n = (at + done) / sizeof(double);
                    const double x = n % 3 < position->size() ? (*position)[n % 3].value[n / 3] : 0;
                    std::memcpy(piece + done, &x, sizeof x);
                }
            }};
}

}  // namespace

std::string column_name(const std::string& species, const std::string& record,
                        const std::string& component) {
    return species + "/" + record + "/" + component;
}

Columns columns_of(const Snapshot& snapshot) {
    Columns columns;
    const auto add = [&](const std::string& species, const NamedValues<Record>& records) {
        for (const auto& [name, record] : records) {
            for (const auto& [axis, values] : record.components)
                columns[column_name(species, name, axis)] = column_of(values);
        }
    };
    if (snapshot.mesh) add("", snapshot.mesh->records);
    for (const auto& [name, species] : snapshot.species) {
        add(name, species.records);
        columns[column_name(name, kIdColumn)] = column_of(species.ids);
        columns[column_name(name, kPointColumn)] = points_of(species);
    }
    return columns;
}

std::uint64_t particle_count(const Columns& columns, const std::string& species) {
    return columns.at(column_name(species, kIdColumn)).bytes / sizeof(std::uint64_t);
}

}  // namespace ejecta::io
