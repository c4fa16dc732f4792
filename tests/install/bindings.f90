! Calls every binding of the Fortran module, with arguments that show a wrong order or type.
module callbacks
    use akquad
    implicit none
    integer, parameter :: dp = c_double
contains
    real(dp) function factor(data)
        type(c_ptr), intent(in) :: data
        real(dp), pointer :: stored
        call c_f_pointer(data, stored)
        factor = stored
    end function

    real(dp) function cube(x, data) bind(c)
        real(dp), value :: x
        type(c_ptr), value :: data
        cube = factor(data)*x**3
    end function

    real(dp) function lopsided(v, w, data) bind(c)
        real(dp), value :: v, w
        type(c_ptr), value :: data
        lopsided = v + factor(data)*w
    end function

    integer(c_int) function lopsided_batch(n, v, w, beta, data) bind(c)
        integer(c_size_t), value :: n
        real(dp), intent(in) :: v(n), w(n)
        real(dp), intent(out) :: beta(n)
        type(c_ptr), value :: data
        beta = v + factor(data)*w
        lopsided_batch = merge(1, 0, factor(data) < 0)
    end function

    subroutine root(z, f, data) bind(c)
        complex(dp), intent(in) :: z
        complex(dp), intent(out) :: f
        type(c_ptr), value :: data
        f = factor(data)*sqrt(z)
    end subroutine

    subroutine roots(z, w, beta, data) bind(c)
        complex(dp), intent(in) :: z, w
        complex(dp), intent(out) :: beta
        type(c_ptr), value :: data
        beta = factor(data)*sqrt(z)*sqrt(w)
    end subroutine
end module

program bindings
    use akquad
    use callbacks
    implicit none
    integer, parameter :: sz = c_size_t
    real(dp), parameter :: pi = acos(-1.0_dp)
    real(dp), target :: ten = 10, negative = -1

    call strings()
    call rules()
    call kernels()
    call sums()
    call contours()
    call averages()
    call solutions()
contains
    subroutine expect(holds, what)
        logical, intent(in) :: holds
        character(*), intent(in) :: what
        if (.not. holds) then
            print *, 'wrong: ', what, '; last message: ', akq_last_error()
            error stop 1
        end if
    end subroutine

    subroutine ok(status)
        integer(c_int), intent(in) :: status
        call expect(status == AKQ_OK, akq_strerror(status))
    end subroutine

    subroutine near(values, truths, what)
        real(dp), intent(in) :: values(:), truths(:)
        character(*), intent(in) :: what
        call expect(size(values) == size(truths), what)
        call expect(all(abs(values - truths) <= 1e-9_dp*abs(truths)), what)
    end subroutine

    subroutine strings()
        type(c_ptr) :: kernel
        character(20) :: padded = 'Fuchs'
        integer(sz) :: i
        real(dp) :: value
        call expect(len(akq_last_error()) == 0, 'no message yet')
        call expect(akq_version()//'.' == AKQ_VERSION_STRING//'.', 'version')
        call expect(any(akq_simd() == ['scalar', 'avx2  ', 'avx512']), 'simd')
        call expect(akq_strerror(AKQ_ENOMEM) == 'out of memory', 'strerror')
        call expect(akq_kernel_new_named('nonesuch', kernel) == AKQ_EINVAL, 'a wrong name')
        call expect(index(akq_last_error(), 'nonesuch') > 0, 'the message')
        call expect(.not. c_associated(kernel), 'no kernel')

        i = 0
        do while (akq_catalog_name(i) /= '')
            call ok(akq_kernel_new_named(akq_catalog_name(i), kernel))
            call akq_kernel_free(kernel)
            i = i + 1
        end do
        call expect(i >= 15, 'the catalog')

        call ok(akq_kernel_new_named(padded, kernel))
        call ok(akq_kernel_set(kernel, 'temperature  ', 250.0_dp))
        call ok(akq_kernel_get(kernel, 'temperature ', value))
        call near([value], [250.0_dp], 'set and get')
        call ok(akq_kernel_get(kernel, akq_kernel_parameter(kernel, 1_sz), value))
        call expect(len(akq_kernel_parameter(kernel, 99_sz)) == 0, 'past the last parameter')
        call akq_kernel_free(kernel)
    end subroutine

    subroutine rules()
        type(c_ptr) :: rule
        real(dp) :: total
        ! For the weight x e^(-x), the nodes are 3 -+ sqrt(3).
        real(dp), parameter :: x(2) = 3 + [-1, 1]*sqrt(3.0_dp), w(2) = x(2:1:-1)/6
        call ok(akq_rule_laguerre(2_sz, 1.0_dp, rule))
        call expect(akq_rule_size(rule) == 2, 'size')
        call near(akq_rule_nodes(rule), x, 'nodes')
        call near(akq_rule_weights(rule), w, 'weights')
        call near(akq_rule_log_weights(rule), log(w), 'log weights')
        call near(akq_rule_scaled_weights(rule), w*exp(x), 'scaled weights')
        call ok(akq_quad1(rule, cube, c_loc(ten), total))
        call near([total], [240.0_dp], 'quad1')
        call akq_rule_free(rule)

        call ok(akq_rule_hermite(2_sz, rule))
        call near(akq_rule_nodes(rule), [-1, 1]/sqrt(2.0_dp), 'Hermite')
        call akq_rule_free(rule)
        call ok(akq_rule_legendre(2_sz, rule))
        call near(akq_rule_nodes(rule), [-1, 1]/sqrt(3.0_dp), 'Legendre')
        call akq_rule_free(rule)
        call expect(size(akq_rule_nodes(c_null_ptr)) == 0, 'no rule')
    end subroutine

    subroutine kernels()
        type(c_ptr) :: scalar, batch, both, copy
        type(akq_average) :: average
        real(dp), parameter :: v(2) = [1, 2], w(3) = [3, 4, 5]
        real(dp) :: pairs(2), matrix(3, 2)
        call ok(akq_kernel_new(lopsided, c_loc(ten), scalar))
        call ok(akq_kernel_matrix(scalar, 2_sz, v, 3_sz, w, matrix))
        call near(matrix(:, 2), v(2) + 10*w, 'the order of the matrix')

        call ok(akq_kernel_new_batch(lopsided_batch, c_loc(ten), batch))
        call ok(akq_kernel_new_sum(scalar, batch, both))
        call ok(akq_kernel_clone(both, copy))
        call ok(akq_kernel_declare_break(copy, 2.0_dp))
        call expect(akq_kernel_declare_break(copy, -2.0_dp) == AKQ_EINVAL, 'a negative break')
        call ok(akq_kernel_eval(copy, 2_sz, v, w, pairs))
        call near(pairs, 2*(v + 10*w(1:2)), 'eval')

        call ok(akq_kernel_declare_degree(scalar, 1.0_dp))
        call ok(akq_average_kernel(scalar, 1e-11_dp, average))
        call near([average%p, average%q], [5.5_dp, 1.0_dp], 'average')
        call expect(average%error < 1e-9_dp .and. average%evals > 0, 'its error and cost')
        call ok(akq_kernel_declare_symmetric(scalar))
        call expect(akq_average_kernel(scalar, 1e-9_dp, average) == AKQ_EPROPERTY, 'not symmetric')
        call akq_kernel_free(scalar)
        call akq_kernel_free(batch)
        call akq_kernel_free(both)
        call akq_kernel_free(copy)

        call ok(akq_kernel_new_batch(lopsided_batch, c_loc(negative), batch))
        call expect(akq_kernel_eval(batch, 2_sz, v, w, pairs) == AKQ_EABORT, 'abort')
        call akq_kernel_free(batch)
    end subroutine

    subroutine sums()
        type(c_ptr) :: rule, kernel
        type(akq_convergence) :: row
        real(dp) :: total, sequence(30), slope, remainder
        call ok(akq_kernel_new_named('sc', kernel))
        call ok(akq_rule_laguerre(30_sz, 0.0_dp, rule))
        call ok(akq_quad2(rule, kernel, 2.0_dp, total))
        call ok(akq_quad2_sequence(kernel, 2.0_dp, 30_sz, sequence))
        call near(sequence([1, 30]), [16.0_dp, total], 'the sequence')
        call ok(akq_quad2_convergence(kernel, 2.0_dp, 30_sz, row))
        call near([row%sum, row%step], [total, sequence(29) - total], 'the row')
        call near([row%corrected], [total - row%remainder], 'the correction')
        call akq_rule_free(rule)
        call akq_kernel_free(kernel)

        call ok(akq_error_slope(2_sz, 8.0_dp, 4_sz, 1.0_dp, slope))
        call ok(akq_remainder(1_sz, 5.0_dp, slope, remainder))
        call near([slope, remainder], [-3.0_dp, 0.625_dp], 'slope and remainder')
    end subroutine

    ! The rule of one point has the node 1 and the weight 1.
    subroutine contours()
        type(akq_result) :: r
        complex(dp) :: k
        call ok(akq_remainder_function(10_sz, (-1.0_dp, 2.0_dp), k))
        call near([real(k), aimag(k)], [5.54295531387746e-7_dp, -1.028332630743987e-6_dp], 'k_10')
        call ok(akq_contour_remainder1(1_sz, root, c_loc(ten), 1e-10_dp, r))
        call near([r%value], [10*(sqrt(pi)/2 - 1)], 'the remainder in one variable')
        call ok(akq_contour_remainder2(1_sz, roots, c_loc(ten), 1e-10_dp, r))
        call near([r%value], [10*(pi/4 - 1)], 'the remainder in two')
    end subroutine

    subroutine averages()
        type(c_ptr) :: kernel
        type(akq_average) :: average
        type(akq_result) :: r
        type(akq_dist) :: f, g
        real(dp) :: value
        f = akq_exponential(2.0_dp)
        g = akq_gamma(3.0_dp, 4.0_dp)
        call ok(akq_dist_moment(g, 2.0_dp, value))
        call near([value], [11.25_dp], 'a gamma moment')
        call ok(akq_dist_moment(akq_lognormal(3.0_dp, 2.0_dp), 1.0_dp, value))
        call near([value], [4.5_dp*pi*exp(4.5_dp*log(2.0_dp)**2)], 'a lognormal moment')

        call ok(akq_kernel_new_named('product', kernel))
        call ok(akq_exact_average(kernel, average))
        call near([average%p, average%q], [0.5_dp, 2.0_dp], 'the exact average')
        call akq_kernel_free(kernel)

        call ok(akq_kernel_new(lopsided, c_loc(ten), kernel))
        call ok(akq_mean(kernel, f, g, 1e-10_dp, r))
        call near([r%value], [32.0_dp], 'the mean')
        call expect(r%error < 1e-8_dp .and. r%evals > 0, 'its error and cost')
        call ok(akq_collision_moment(kernel, f, g, AKQ_LOSS, 1.0_dp, 1e-10_dp, r))
        call near([r%value], [68.0_dp], 'a loss')
        call ok(akq_collision_moment_fixed(kernel, f, g, AKQ_NET, 2.0_dp, 64_sz, value))
        call near([value], [498.0_dp], 'a net change on the fixed grid')
        call ok(akq_mean_binned(kernel, 2_sz, [1.0_dp, 5.0_dp], [3.0_dp, 1.0_dp], &
                                1_sz, [7.0_dp], [9.0_dp], value))
        call near([value], [72.0_dp], 'the binned mean')
        call akq_kernel_free(kernel)
    end subroutine

    subroutine solutions()
        type(c_ptr) :: kernel
        real(dp) :: value, m0(2)
        call ok(akq_number_decay(0.5_dp, 1.0_dp, 2.0_dp, 3.0_dp, 4.0_dp, value))
        call near([value], [2*exp(-6.0_dp)], 'the decay')
        call ok(akq_gel_time(0.5_dp, 2.0_dp, 5.0_dp, 4.0_dp, value))
        call near([value], [0.625_dp], 'the gel time')
        call ok(akq_number_density(2.0_dp, 8.0_dp, 3.0_dp, value))
        call near([value], [exp(-0.75_dp)/2], 'the density')
        call ok(akq_kernel_new_named('constant', kernel))
        call ok(akq_evolve(kernel, 2.0_dp, 3.0_dp, 2_sz, [1.0_dp, 4.0_dp], 1e-10_dp, m0))
        call near(m0, [1.0_dp, 0.4_dp], 'evolve')
        call akq_kernel_free(kernel)
    end subroutine
end program
