(** Theorem 5: detailed balance for Peretto's measure, and the fluctuation-dissipation theorem. *)

From Spinref Require Export Markov Sites.

Section Definitions.
  Context {E R : numbers}.

  (** [X h] plays exp (-2 beta h), and [W s h] is 1 / (1 + X (s h)). *)
  Record is_heat_bath (W : spin -> E -> R) (X : E -> R) : Prop := {
    factor_zero : X 0 = 1;
    factor_add : forall a b, X (a + b) = X a * X b;
    weight_up : forall h, (1 + X h) * W up h = 1;
    weight_down : forall h, (1 + X h) * W down h = X h
  }.

  (** The fields come from a symmetric matrix of bonds, on any graph, loops included. *)
  Definition symmetric_bonds N (field : configuration -> nat -> E) : Prop :=
    exists (J : nat -> nat -> E) (theta : nat -> E),
      (forall i j, i < N -> j < N -> J i j = J j i)
      /\ forall c i, i < N -> field c i = theta i + \sum_(j <- below N) J i j * sign c@j.

  Definition detailed_balance (W : spin -> E -> R) N field (p : configuration -> R) : Prop :=
    forall c c', p c * transition W N field c c' = p c' * transition W N field c' c.
End Definitions.

Section Equilibrium.
  Context {E R : numbers} {E_laws : is_ring E} {laws : is_ring R}.
  Add Ring E_ring : (@ring_laws E E_laws).
  Add Ring R_ring : (@ring_laws R laws).

  Theorem ring_is_symmetric N (J theta : list E) : symmetric_bonds N (ring_field N J theta).
  Proof.
    pose (half i j := if j =? left_of N i then nth i J 0 else 0).
    exists (fun i j => half i j + half j i), (fun i => nth i theta 0). split; [intros; ring|].
    intros c i Hi. unfold ring_field.
    rewrite <- (sum_at N (left_of N i) (fun j => nth i J 0 * sign c@j)) by now apply left_of_lt.
    rewrite <- (sum_at N (right_of N i) (fun j => nth j J 0 * sign c@j)) by now apply right_of_lt.
    rewrite <- sum_add, (Radd_comm E_laws). f_equal. apply sum_ext. intros j Hj%in_below. unfold half.
    replace (i =? left_of N j) with (j =? right_of N i).
    - destruct (j =? left_of N i), (j =? right_of N i); ring.
    - apply eq_true_iff_eq. rewrite !Nat.eqb_eq.
      split; intros ->; [now rewrite left_of_right_of|now rewrite right_of_left_of].
  Qed.

  Context (W : spin -> E -> R) (N : nat) (field : configuration -> nat -> E).

  Section Balance.
    Context (X : E -> R) (Hbath : is_heat_bath W X) (Hbonds : symmetric_bonds N field).

    Lemma heat_bath_total h : \sum_(s <- spins) W s h = 1.
    Proof.
      rewrite <- (weight_up _ _ Hbath h). simpl.
      transitivity (W up h + (1 + X h) * W up h * W down h); [rewrite (weight_up _ _ Hbath); ring|].
      transitivity (W up h + (1 + X h) * W down h * W up h); [|rewrite (weight_down _ _ Hbath)]; ring.
    Qed.

    Lemma factor_sum {A} l (f : A -> E) : X (sum l f) = \prod_(a <- l) X (f a).
    Proof.
      induction l as [|a l IH]; simpl; [apply Hbath|]. now rewrite (factor_add _ _ Hbath), IH.
    Qed.

    Definition is_down (s : spin) : E := match s with up => 0 | down => 1 end.

    Definition energy (c c' : configuration) : E :=
      \sum_(i <- below N) (is_down c@i * field (repeat up N) i + is_down c'@i * field c i).

    Lemma pair_weight c c' : peretto N field X c * transition W N field c c' = X (energy c c').
    Proof.
      unfold peretto, transition, energy. rewrite factor_sum, <- product_mul. apply product_ext. intros i _.
      rewrite (factor_add _ _ Hbath), <- (Rmul_assoc laws).
      assert (Hup : forall h, X (is_down up * h) = 1)
        by (intros h; rewrite <- (factor_zero _ _ Hbath); f_equal; simpl; ring).
      assert (Hdown : forall h, X (is_down down * h) = X h) by (intros h; f_equal; simpl; ring).
      f_equal; [destruct (c@i)|destruct (c'@i)]; rewrite ?Hup, ?Hdown; try easy; apply Hbath.
    Qed.

    Lemma energy_symmetric c c' : energy c c' = energy c' c.
    Proof.
      destruct Hbonds as (J & theta & Hsym & Hfield).
      assert (Hsplit : forall a b, energy a b
        = \sum_(i <- below N) (is_down a@i + is_down b@i) * field (repeat up N) i
          - \sum_(i <- below N) \sum_(j <- below N) 2 * J i j * is_down b@i * is_down a@j).
      { intros a b. rewrite <- sum_sub. apply sum_ext. intros i Hi%in_below. rewrite !Hfield by exact Hi.
        rewrite (sum_ext _ (fun j => 2 * J i j * is_down b@i * is_down a@j)
          (fun j => is_down b@i * (J i j * sign (repeat up N)@j - J i j * sign a@j))).
        - rewrite <- mul_sum, sum_sub. ring.
        - intros j _. rewrite nth_repeat. destruct (a@j); simpl; ring. }
      rewrite !Hsplit. f_equal.
      - apply sum_ext. intros i _. ring.
      - rewrite sum_swap. apply sum_ext. intros i Hi%in_below. apply sum_ext. intros j Hj%in_below.
        rewrite (Hsym j i) by assumption. ring.
    Qed.

    (** [z] is the normalisation, or any other constant. *)
    Theorem peretto_balanced z : detailed_balance W N field (fun c => peretto N field X c * z).
    Proof.
      intros c c'. transitivity (peretto N field X c * transition W N field c c' * z); [ring|].
      rewrite pair_weight, energy_symmetric, <- pair_weight. ring.
    Qed.
  End Balance.

  (** With [B h] for exp (beta h), [peretto] is a constant times the usual form: the product of
      exp (beta theta_i sigma_i) 2 cosh (beta h_i). *)
  Theorem peretto_usual_form (B : E -> R) (J : nat -> nat -> E) (theta : nat -> E) c :
    B 0 = 1 -> (forall a b, B (a + b) = B a * B b) ->
    (forall i j, i < N -> j < N -> J i j = J j i) ->
    (forall c i, i < N -> field c i = theta i + \sum_(j <- below N) J i j * sign c@j) ->
    \prod_(i <- below N) (B (theta i * sign c@i) * (B (field c i) + B (- field c i)))
    = B (\sum_(i <- below N) (theta i + field (repeat up N) i)) * peretto N field (fun h => B (- (2 * h))) c.
  Proof.
    intros Bzero Badd Hsym Hfield.
    assert (Bsum : forall (l : list nat) f, B (sum l f) = \prod_(a <- l) B (f a))
      by (intros l f; induction l as [|a l IH]; simpl; now rewrite ?Badd, ?IH).
    replace (\sum_(i <- below N) (theta i + field (repeat up N) i))
      with (\sum_(i <- below N) (theta i * sign c@i + field c i + (1 - sign c@i) * field (repeat up N) i)).
    - unfold peretto. rewrite Bsum, <- product_mul. apply product_ext. intros i _.
      set (h := field c i). set (top := field (repeat up N) i).
      replace (- h) with (h + - (2 * h)) by ring. rewrite !Badd.
      transitivity (B (theta i * sign c@i) * B h * (1 + B (- (2 * h))) * B 0); [rewrite Bzero; ring|].
      destruct (c@i); cbn [sign].
      + replace ((1 - 1) * top) with (0 : E) by ring. ring.
      + replace (0 : E) with ((1 - - (1)) * top + - (2 * top)) by ring. rewrite Badd. ring.
    - transitivity (\sum_(i <- below N) (theta i + field (repeat up N) i)
        + (\sum_(i <- below N) \sum_(j <- below N) J i j * sign c@j
           - \sum_(i <- below N) \sum_(j <- below N) sign c@i * (J i j * sign (repeat up N)@j))).
      + rewrite <- sum_sub, <- sum_add. apply sum_ext. intros i Hi%in_below.
        rewrite !Hfield, <- mul_sum by exact Hi. ring.
      + rewrite (sum_swap _ _ (fun i j => J i j * sign c@j)), <- sum_sub.
        rewrite (sum_ext _ (fun _ => _ - _) (fun _ => 0)), sum_zero; [ring|].
        intros i Hi%in_below. rewrite <- sum_sub, <- (sum_zero (below N)). apply sum_ext.
        intros j Hj%in_below. rewrite nth_repeat, (Hsym j i) by assumption. simpl. ring.
  Qed.

  Section Fluctuation.
    Context (p : configuration -> R) (Hbalance : detailed_balance W N field p).
    Hypothesis HW : forall h, \sum_(s <- spins) W s h = 1.

    Notation backward := (backward W N field).

    Lemma stationary t c : distribution W N field p t c = p c.
    Proof.
      revert c. induction t as [|t IH]; intros c'; [easy|].
      transitivity (\sum_(c <- configurations N) p c' * transition W N field c' c).
      - apply sum_ext. intros c _. rewrite <- Hbalance, <- IH. apply (Rmul_comm laws).
      - rewrite <- mul_sum, transition_total by assumption. ring.
    Qed.

    Lemma reverse_time (f : configuration -> configuration -> R) :
      \sum_(c <- configurations N) p c * backward (f c) c
      = \sum_(c <- configurations N) p c * backward (fun c' => f c' c) c.
    Proof.
      unfold Markov.backward. setoid_rewrite mul_sum. rewrite sum_swap.
      do 2 (apply sum_ext; intros ? _). now rewrite !(Rmul_assoc laws), Hbalance.
    Qed.

    Lemma backward_scale g a c : backward (fun c' => g c' * a) c = backward g c * a.
    Proof. unfold Markov.backward. rewrite sum_mul. apply sum_ext. intros c' _. ring. Qed.

    (** The kick is the new spin less its mean. *)
    Lemma kick_centred j c c' : j < N -> kick W field j c c' = sign c'@j - backward (fun c => sign c@j) c.
    Proof.
      intros Hj. rewrite (backward_one_spin W N field HW j sign c Hj). unfold kick.
      transitivity (sign c'@j * (\sum_(s <- spins) W s (field c j))
                    - \sum_(s <- spins) W s (field c j) * sign s).
      - destruct (c'@j); simpl; ring.
      - rewrite HW. ring.
    Qed.

    Theorem fluctuation_dissipation i j t s : j < N -> 1 <= s < t ->
      let v := value W N field p in v (TG i j t s) = v (C i j t (s + 1)) - v (C i j t (s - 1)).
    Proof.
      intros Hj Hs v. unfold v. rewrite TG_by_master, !C_by_master by (assumption || lia).
      setoid_rewrite stationary.
      replace (t - (s + 1))%nat with (t - S s)%nat by lia.
      replace (t - (s - 1))%nat with (S (S (t - S s))) by lia.
      change (later_spin W N field i (S (S ?k))) with (backward (backward (later_spin W N field i k))).
      generalize (later_spin W N field i (t - S s)). intros g. set (sigma := fun c => sign c@j : R).
      transitivity (\sum_(c <- configurations N) p c * backward (fun c' => sigma c' * g c') c
                    - \sum_(c <- configurations N) p c * backward (fun c' => sigma c' * backward g c) c).
      - rewrite <- sum_sub. apply sum_ext. intros c _. rewrite backward_scale.
        transitivity (p c * (backward (fun c' => sigma c' * g c') c - backward sigma c * backward g c));
          [f_equal|ring].
        unfold Markov.backward at 1 2 4. rewrite mul_sum, <- sum_sub. apply sum_ext. intros c' _.
        rewrite kick_centred by exact Hj. unfold sigma. ring.
      - rewrite (reverse_time (fun _ c' => sigma c' * g c')).
        rewrite (reverse_time (fun c c' => sigma c' * backward g c)).
        f_equal; apply sum_ext; intros c _; f_equal.
        + unfold Markov.backward. rewrite <- sum_mul, transition_total by assumption. unfold sigma. ring.
        + unfold Markov.backward at 1 3. rewrite mul_sum. apply sum_ext. intros c' _. unfold sigma. ring.
    Qed.
  End Fluctuation.
End Equilibrium.
