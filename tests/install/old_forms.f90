! Forms that 1.0.0's module allowed, and that a generic or a wrapper could take away.
program old_forms
    use, intrinsic :: iso_c_binding
    use akquad
    implicit none
    procedure(akq_rule_hermite), pointer :: make
    procedure(akq_kernel_eval), pointer :: evaluate
    procedure(akq_gamma), pointer :: family
    type(c_ptr) :: kernel, rule
    type(akq_dist) :: f
    real(c_double) :: v(2, 2) = reshape([1, 2, 3, 4], [2, 2]), flat(4), deep(2, 1, 2)

    make => akq_rule_legendre
    if (make(3_c_size_t, rule) /= AKQ_OK) error stop 'a procedure pointer'
    call akq_rule_free(rule)
    call build_with(akq_rule_hermite)
    if (.not. c_associated(c_funloc(akq_collision_moment_fixed))) error stop 'an address'
    family => akq_lognormal
    f = family(3d0, 2d0)
    if (nint(f%parameter(2)) /= 2) error stop 'a constructor by pointer'

    if (akq_kernel_new_named('product', kernel) /= AKQ_OK) error stop 'the kernel'
    evaluate => akq_kernel_eval
    if (evaluate(kernel, 4_c_size_t, v, v, deep) /= AKQ_OK) error stop 'other ranks'
    if (any(nint([deep]) /= [1, 4, 9, 16])) error stop 'the values of other ranks'
    if (akq_kernel_matrix(kernel, n=2_c_size_t, v=v(1, 1), m=2_c_size_t, w=v(1, 2), beta=flat) &
        /= AKQ_OK) error stop 'keywords, elements and a flat matrix'
    if (any(nint(flat) /= [3, 4, 6, 8])) error stop 'the values of a flat matrix'
    call akq_kernel_free(kernel)
contains
    subroutine build_with(maker)
        procedure(akq_rule_legendre) :: maker
        if (maker(5_c_size_t, rule) /= AKQ_OK) error stop 'a procedure argument'
        if (akq_rule_size(rule) /= 5) error stop 'its rule'
        call akq_rule_free(rule)
    end subroutine
end program
