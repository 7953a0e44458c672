/* Every kernel, for the back ends to wrap. Adding one takes a line here and one in all.h.
 *
 * A plain kernel is `void name(const args *, size_t i)` and does item i. A wide one is
 * `void name(const args *, size_t first, slot *scratch)` and does one item per lane from `first`
 * on, with scratch space of its own. Items are independent: they run in any order, or at once. */
#pragma once

#include "kernels/solver/cells.h"

#define WIDE_KERNELS(X)                                                                            \
    X(classify_cells, classify_args)                                                               \
    X(descend_cells, descend_args)                                                                 \
    X(project_points, project_args)                                                                \
    X(find_witnesses, project_args)                                                                \
    X(form_constraints, algebra_args)                                                              \
    X(build_taylor_models, taylor_args)

#define SOLVE_KERNELS(X)                                                                           \
    X(budget_cases, budget_args)                                                                   \
    X(exchange_cells, exchange_args)                                                               \
    X(branch_cells, branch_args)

#define COMMON_KERNELS(X)                                                                          \
    X(fill_words, fill_args)                                                                       \
    X(add_to_words, fill_args)                                                                     \
    X(copy_records, copy_args)                                                                     \
    X(count_buckets, bucket_args)                                                                  \
    X(fill_buckets, bucket_args)                                                                   \
    X(bvh8_bound_children, bvh8_level_args)

#define BOUNDARY_KERNELS(X)                                                                        \
    X(key_facets, order_args)                                                                      \
    X(find_key_ties, order_args)                                                                   \
    X(gather_facets, order_args)                                                                   \
    X(bound_facets, bound_args)                                                                    \
    X(find_halos, halo_args)                                                                       \
    X(key_halos, halo_args)                                                                        \
    X(place_facets, partner_args)                                                                  \
    X(find_partners, partner_args)                                                                 \
    X(place_planes, arrangement)                                                                   \
    X(find_near_blocks, crossing_args)                                                             \
    X(find_crossings, crossing_args)                                                               \
    X(locate_crossings, crossing_args)                                                             \
    X(find_free_subedges, arrangement)                                                             \
    X(link_all_half_edges, face_args)                                                              \
    X(unmark_half_edges, mark_args)                                                                \
    X(close_loops, face_args)                                                                      \
    X(form_faces, face_args)                                                                       \
    X(write_faces, face_args)                                                                      \
    X(index_faces, fragment_args)                                                                  \
    X(match_edges, fragment_args)                                                                  \
    X(tally_fragments, fragment_args)                                                              \
    X(flag_fragments, fragment_args)                                                               \
    X(label_fragments, fragment_args)                                                              \
    X(find_widest_faces, fragment_args)                                                            \
    X(describe_fragments, fragment_args)                                                           \
    X(count_fragment_parts, fragment_args)                                                         \
    X(write_fragment_points, fragment_args)                                                        \
    X(write_fragment_triangles, fragment_args)                                                     \
    X(find_winding_numbers, winding_args)                                                          \
    X(start_disjoint_sets, stitch_args)                                                            \
    X(chain_borders, stitch_args)                                                                  \
    X(match_borders, stitch_args)                                                                  \
    X(flag_points, stitch_args)                                                                    \
    X(flag_triangles, stitch_args)                                                                 \
    X(write_points, stitch_args)                                                                   \
    X(write_triangles, stitch_args)                                                                \
    X(chain_sides, fan_args)                                                                       \
    X(check_fans, fan_args)                                                                        \
    X(flag_vertices_to_clean, fan_args)

#define MINKOWSKI_KERNELS(X)                                                                       \
    X(find_slivers, gauss_map)                                                                     \
    X(flag_normals, gauss_map)                                                                     \
    X(find_arcs, gauss_map)                                                                        \
    X(count_vertex_arcs, gauss_map)                                                                \
    X(flag_vertices, gauss_map)                                                                    \
    X(bound_normals, feature_args)                                                                 \
    X(bound_arcs, feature_args)                                                                    \
    X(find_feature_starts, feature_args)                                                           \
    X(convolve_vertices, convolve_args)                                                            \
    X(convolve_edges, convolve_args)                                                               \
    X(bound_triangles, feature_args)                                                               \
    X(cross_surfaces, overlap_args)                                                                \
    X(test_components_inside, overlap_args)

#define SWEPT_KERNELS(X)                                                                           \
    X(place_poses, envelope_args)                                                                  \
    X(classify_tetrahedra, envelope_args)                                                          \
    X(find_envelope, envelope_args)                                                                \
    X(rasterize_envelope, cull_args)                                                               \
    X(fill_voxel_columns, cull_args)                                                               \
    X(flag_exposed_facets, cull_args)                                                              \
    X(keep_exposed_facets, cull_args)                                                              \
    X(flag_still_exposed, compact_args)                                                            \
    X(key_corners, compact_args)                                                                   \
    X(flag_new_corners, compact_args)                                                              \
    X(number_corners, compact_args)                                                                \
    X(write_envelope_facets, compact_args)                                                         \
    X(bound_samples, crossing_cost_args)                                                           \
    X(cross_samples, crossing_cost_args)                                                           \
    X(bound_part_triangles, containment_args)                                                      \
    X(test_inside_first_pose, containment_args)                                                    \
    X(test_inside_steps, containment_args)

#define INTERSECT_KERNELS(X)                                                                       \
    X(classify_pairs, classify_pairs_args)                                                         \
    X(gather_pairs, pair_gather_args)                                                              \
    X(sample_arcs, sampling_args) X(pack_arcs, sampling_args)

#define DISTANCE_KERNELS(X)                                                                        \
    X(key_targets, target_key_args)                                                                \
    X(find_closest_points, closest_args) X(search_pairs, clearance_args)

#define MATCHING_KERNELS(X) X(project_midpoints, pairing_args) X(match_intervals, pairing_args)

#define PLAIN_KERNELS(X)                                                                           \
    COMMON_KERNELS(X)                                                                              \
    SOLVE_KERNELS(X)                                                                               \
    MATCHING_KERNELS(X)                                                                            \
    BOUNDARY_KERNELS(X)                                                                            \
    MINKOWSKI_KERNELS(X) SWEPT_KERNELS(X) INTERSECT_KERNELS(X) DISTANCE_KERNELS(X)

#define KERNEL_ID(name, args) KERNEL_##name,
typedef enum { WIDE_KERNELS(KERNEL_ID) PLAIN_KERNELS(KERNEL_ID) KERNEL_COUNT } kernel_id;
#undef KERNEL_ID
