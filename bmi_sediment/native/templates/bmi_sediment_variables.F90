#include "fabm_driver.h"

! The FABM variables of the bed. This file is the same in every export: the library gives their names.
!
! Each layer's inventory of each species is a bottom state variable, so restarts, masks and MPI are the host's.
! With holds_layers, only their stamp and their totals are.
module bmi_sediment_variables
   use, intrinsic :: iso_c_binding, only: dp => c_double
   use fabm_types
   use bmi_sediment
   use bmi_sediment_held
   implicit none
   private

   public :: distinct_name, numbered, ends_with

   character(*), parameter, public :: elements(5) = [character(10) :: 'carbon', 'nitrogen', 'phosphorus', 'iron', &
                                                     'silicon']
   character(*), parameter :: ledgers(3) = [character(8) :: 'buried', 'escaped', 'supplied']
   integer, parameter, public :: buried = 1, escaped = 2, supplied = 3, ledger_count = size(ledgers)

   type, extends(type_base_model), public :: type_bed_variables
      type(type_bottom_state_variable_id), allocatable :: id_state(:)  ! the fauna, and the layers unless they are held
      type(type_held_layers), pointer :: held => null()  ! only with holds_layers, as are the next two lines
      type(type_bottom_state_variable_id) :: id_stamp, id_held(size(elements))
      type(type_horizontal_diagnostic_variable_id), allocatable :: id_shown_layer(:)
      type(type_bottom_state_variable_id) :: id_ledger(size(elements), ledger_count)
      ! Only with an exchange interval or a steady start: how far the layers are ahead of the host, what has settled
      ! since the last exchange (by input), and what that exchange has yet to hand over (by flux).
      type(type_bottom_state_variable_id) :: id_lead
      type(type_bottom_state_variable_id), allocatable :: id_waiting(:), id_due(:)
      type(type_bottom_state_variable_id) :: id_unstarted  ! only with a steady start
      type(type_bottom_diagnostic_variable_id), allocatable :: id_input(:), id_flux(:)
      type(type_horizontal_diagnostic_variable_id), allocatable :: id_diagnostic(:)
      type(type_horizontal_dependency_id), allocatable :: id_parameter(:), id_used(:)
      type(type_horizontal_dependency_id) :: id_depth, id_still_depth  ! a host may give either
      type(type_horizontal_dependency_id) :: id_stress, id_accretion
      integer :: water_depth = 0                      ! input; 0 unless it varies
      integer :: stress = 0, accretion = 0            ! inputs; 0 unless the host may give them
      integer, allocatable :: tracked(:)              ! fluxes; those of erosion only if the bed can erode
      real(dp), allocatable :: initial(:), lowest(:)  ! of the fauna and each layer's species; mmol m-2 and mmol m-3
      real(dp), allocatable :: content(:, :)          ! moles of each element in a mole of each of those
      integer :: burial(size(elements))               ! fluxes; 0 for an element that the network lacks
      integer :: first_parameter                      ! input; the parameters come last
   contains
      procedure :: register_layers, register_ledgers, register_buffers, register_inputs, register_outputs
      procedure :: register_currents, register_store
      procedure, private :: register_held, add_to_total
   end type

contains

   ! It has no minimum, because a host's stages may undershoot zero, and its repair would make matter.
   subroutine register_store(self, id, name, unit, long_name, initial, is_shown)
      class(type_bed_variables), intent(inout), target :: self
      type(type_bottom_state_variable_id), intent(inout), target :: id
      character(*), intent(in) :: name, unit, long_name
      real(dp), intent(inout) :: initial
      logical, intent(in) :: is_shown

      ! Asking first, with a default, satisfies require_initialization.
      initial = self%initialization%get_real(name, long_name, unit, default=initial)
      call self%register_state_variable(id, name, unit, long_name, initial_value=real(initial, rk))
      if (.not. is_shown) id%link%target%output = output_none
   end subroutine

   subroutine register_layers(self, is_shown, is_held)
      class(type_bed_variables), intent(inout), target :: self
      logical, intent(in) :: is_shown, is_held
      type(sediment_variable) :: variable
      character(:), allocatable :: name
      character(attribute_length) :: long_name
      real(dp) :: volume
      integer :: layer, species, element, n

      allocate (self%initial, source=sediment_initial_state())
      allocate (self%id_state(merge(1, size(self%initial), is_held)))
      allocate (self%id_shown_layer(merge(size(self%initial) - 1, 0, is_held .and. is_shown)))
      allocate (self%lowest(size(self%initial)), self%content(size(elements), size(self%initial)), source=0.0_dp)
      call self%register_store(self%id_state(1), 'fauna_activity', '1', 'fauna activity', self%initial(1), .true.)
      n = 1
      do layer = 1, sediment_layer_count()
         do species = 1, sediment_count(sediment_species)
            n = n + 1
            variable = sediment_describe(sediment_species, species)
            volume = sediment_volume(layer, species)
            self%initial(n) = self%initial(n)*volume
            self%lowest(n) = variable%lowest
            ! `bmi-sediment plot` reads the geometry from these words, which is all that hosts write to files.
            write (long_name, '(2a, 3(es15.8, a), a)') variable%short_name, ' from', sediment_depth(layer), ' m to', &
               sediment_depth(layer + 1), ' m, in', volume, ' m3 m-2 of ', &
               trim(merge('pore water', 'solid     ', index(variable%name, '_pore-water_') > 0))
            name = distinct_name(sediment_species, species, numbered('_layer_', layer))
            if (is_held) then
               self%initial(n) = self%initialization%get_real(name, trim(long_name), 'mmol m-2', default=self%initial(n))
               if (is_shown) call self%register_diagnostic_variable(self%id_shown_layer(n - 1), name, 'mmol m-2', &
                  trim(long_name), source=source_do_horizontal, domain=domain_bottom)
            else
               call self%register_store(self%id_state(n), name, 'mmol m-2', trim(long_name), self%initial(n), is_shown)
            end if
            do element = 1, size(elements)
               self%content(element, n) = sediment_content(sediment_species, species, elements(element))
               if (.not. is_held) call self%add_to_total(element, self%id_state(n), self%content(element, n))
            end do
         end do
      end do
      if (is_held) call self%register_held()
   end subroutine

   subroutine register_held(self)
      class(type_bed_variables), intent(inout), target :: self
      real(dp) :: initial
      integer :: element

      allocate (self%held)
      self%held%path = trim(self%name)//'_layers.bin'
      self%held%layers = self%initial(2:)
      initial = stamp_of(self%held%layers)
      call self%register_store(self%id_stamp, 'stamp', '1', 'checksum of the held layers', initial, .false.)
      do element = 1, size(elements)
         initial = dot_product(self%content(element, :), self%initial)
         call self%register_store(self%id_held(element), trim(elements(element))//'_held', 'mmol m-2', &
                                  trim(elements(element))//' in the held layers', initial, .false.)
         call self%add_to_total(element, self%id_held(element), 1.0_dp)
      end do
   end subroutine

   ! With what has left and entered the host's world, FABM's totals stay constant.
   subroutine register_ledgers(self)
      class(type_bed_variables), intent(inout), target :: self
      character(:), allocatable :: name
      real(dp) :: nothing
      integer :: element, ledger

      do element = 1, size(elements)
         name = trim(elements(element))
         self%burial(element) = sediment_find(sediment_fluxes, 'total_'//name//'_burial')
         do ledger = 1, merge(ledger_count, 0, self%burial(element) > 0)
            nothing = 0
            call self%register_store(self%id_ledger(element, ledger), name//'_'//trim(ledgers(ledger)), 'mmol m-2', &
                                     name//' '//trim(ledgers(ledger))//' so far', nothing, .true.)
            call self%add_to_total(element, self%id_ledger(element, ledger), merge(-1.0_dp, 1.0_dp, ledger == supplied))
         end do
      end do
   end subroutine

   ! `settles` says which inputs are deposited from the host's water.
   subroutine register_buffers(self, settles, is_shown)
      class(type_bed_variables), intent(inout), target :: self
      logical, intent(in) :: settles(:), is_shown
      real(dp) :: nothing
      integer :: n

      nothing = 0
      call self%register_store(self%id_lead, 'lead', 's', 'time until the next exchange', nothing, is_shown)
      allocate (self%id_waiting(size(settles)), self%id_due(sediment_count(sediment_fluxes)))
      do n = 1, size(settles)
         if (n == self%accretion) then
            call register_buffer(self%id_waiting(n), sediment_inputs, '_waiting', 'm')
         else if (settles(n)) then
            call register_buffer(self%id_waiting(n), sediment_inputs, '_waiting', 'mmol m-2')
         end if
      end do
      do n = 1, size(self%id_due)
         if (any(self%tracked == n)) call register_buffer(self%id_due(n), sediment_fluxes, '_due', 'mmol m-2')
      end do
   contains
      subroutine register_buffer(id, table, ending, unit)
         type(type_bottom_state_variable_id), intent(inout), target :: id
         integer, intent(in) :: table
         character(*), intent(in) :: ending, unit
         type(sediment_variable) :: variable
         integer :: element

         nothing = 0
         variable = sediment_describe(table, n)
         call self%register_store(id, distinct_name(table, n, ending), unit, &
                                  variable%short_name//' between exchanges', nothing, is_shown)
         ! The fluxes of total deposition only report what the layers hold already.
         if (table == sediment_fluxes .and. ends_with(variable%short_name, '_deposition')) return
         do element = 1, size(elements)
            call self%add_to_total(element, id, sediment_content(table, n, elements(element)))
         end do
      end subroutine
   end subroutine

   subroutine add_to_total(self, element, id, moles)
      class(type_bed_variables), intent(inout), target :: self
      integer, intent(in) :: element
      type(type_bottom_state_variable_id), intent(inout), target :: id
      real(dp), intent(in) :: moles

      if (.not. abs(moles) > 0) return
      select case (elements(element))
      case ('carbon')
         call self%add_to_aggregate_variable(standard_variables%total_carbon, id, real(moles, rk))
      case ('nitrogen')
         call self%add_to_aggregate_variable(standard_variables%total_nitrogen, id, real(moles, rk))
      case ('phosphorus')
         call self%add_to_aggregate_variable(standard_variables%total_phosphorus, id, real(moles, rk))
      case ('silicon')
         call self%add_to_aggregate_variable(standard_variables%total_silicate, id, real(moles, rk))
      case ('iron')  ! FABM counts iron in umol
         call self%add_to_aggregate_variable(standard_variables%total_iron, id, real(1000*moles, rk))
      end select
   end subroutine

   ! A library whose network does not feel currents has neither input.
   subroutine register_currents(self)
      class(type_bed_variables), intent(inout), target :: self
      logical :: uses_stress, is_given

      call self%get_parameter(uses_stress, 'uses_bottom_stress', '', 'let the host''s bottom stress act on the bed', &
                              default=.true.)
      if (uses_stress) self%stress = sediment_find(sediment_inputs, 'bottom_shear_stress')
      if (self%stress > 0) call self%register_dependency(self%id_stress, standard_variables%bottom_stress, required=.false.)
      call self%get_parameter(is_given, 'host_gives_accretion', '', 'the host supplies the field accretion', default=.false.)
      if (.not. is_given) return
      self%accretion = sediment_find(sediment_inputs, 'accretion')
      if (self%accretion == 0) call self%fatal_error('initialize', &
         'host_gives_accretion: the surface of this sediment does not move. Export one such as mud2.')
      call self%register_dependency(self%id_accretion, 'accretion', 'm s-1', 'rise of the bed; negative is erosion')
   end subroutine

   ! Each input is shown as a diagnostic, which is also how do_horizontal learns it.
   subroutine register_inputs(self)
      class(type_bed_variables), intent(inout), target :: self
      type(sediment_variable) :: variable
      character(:), allocatable :: shown
      integer :: count, n

      count = sediment_count(sediment_inputs)
      allocate (self%id_input(count), self%id_used(count), self%id_parameter(count))
      self%first_parameter = count + 1
      do n = 1, count
         variable = sediment_describe(sediment_inputs, n)
         shown = variable%short_name
         if (n == self%accretion) shown = 'host_accretion'  ! the host's field has the plain name
         if (variable%name == 'parameter_'//variable%short_name) then
            shown = variable%name
            self%first_parameter = min(self%first_parameter, n)
            if (variable%short_name == 'water_depth') self%water_depth = n
            call self%register_dependency(self%id_parameter(n), variable%short_name, variable%unit, variable%meaning, &
                                          required=n /= self%water_depth)
         end if
         call self%register_diagnostic_variable(self%id_input(n), shown, variable%unit, variable%meaning)
         call self%register_dependency(self%id_used(n), numbered('input', n), variable%unit, variable%meaning)
         call self%request_coupling(self%id_used(n), shown)
      end do
      if (self%water_depth == 0) return
      call self%register_dependency(self%id_depth, standard_variables%bottom_depth, required=.false.)
      call self%register_dependency(self%id_still_depth, standard_variables%bottom_depth_below_geoid, required=.false.)
   end subroutine

   ! FABM calls do_horizontal only if the host wants one of its diagnostics.
   subroutine register_outputs(self)
      class(type_bed_variables), intent(inout), target :: self
      type(sediment_variable) :: variable
      integer :: n

      allocate (self%id_flux(sediment_count(sediment_fluxes)), self%id_diagnostic(sediment_count(sediment_diagnostics)))
      do n = 1, size(self%id_flux)
         if (.not. any(self%tracked == n)) cycle
         variable = sediment_describe(sediment_fluxes, n)
         call self%register_diagnostic_variable(self%id_flux(n), variable%short_name, variable%unit, variable%meaning)
      end do
      do n = 1, size(self%id_diagnostic)
         variable = sediment_describe(sediment_diagnostics, n)
         call self%register_diagnostic_variable(self%id_diagnostic(n), variable%short_name, variable%unit, &
                                                variable%meaning, source=source_do_horizontal, domain=domain_bottom)
      end do
   end subroutine

   ! FABM's settings ignore case, so without a last x the species Co would take the settings of CO.
   function distinct_name(table, index, ending) result(name)
      integer, intent(in) :: table, index
      character(*), intent(in) :: ending
      character(:), allocatable :: name
      type(sediment_variable) :: own, other
      integer :: n
      own = sediment_describe(table, index)
      name = own%short_name//ending
      do n = 1, index - 1
         other = sediment_describe(table, n)
         if (lower(other%short_name) == lower(own%short_name)) name = name//'x'
      end do
   end function

   pure function lower(name)
      character(*), intent(in) :: name
      character(len(name)) :: lower
      integer :: n
      do n = 1, len(name)
         lower(n:n) = achar(ior(iachar(name(n:n)), 32))
      end do
   end function

   function numbered(stem, number) result(name)
      character(*), intent(in) :: stem
      integer, intent(in) :: number
      character(:), allocatable :: name
      character(12) :: digits
      write (digits, '(i0)') number
      name = stem//trim(digits)
   end function

   pure logical function ends_with(text, ending)
      character(*), intent(in) :: text, ending
      ends_with = text(max(1, len(text) - len(ending) + 1):) == ending
   end function

end module
