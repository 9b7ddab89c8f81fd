(** Theorem 10: two copies of a strip, run backward in time, bound the norm of the message that leaves
    the strip at its near end, whatever causal process drives it at the far end. *)

From Spinref Require Export Weighted Zigzag.
Local Open Scope order_scope.

Section Copies.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R} {A B X : Type}.
  Add Ring R_ring : (@ring_laws R laws).

  (** The strip has a state. In a step it adds a letter to the zigzag at each end, and goes from [x] to
      [x'] with the weight [move s b x x']. Here [s] is the near zigzag with its new letter, so it also
      tells the time, and [b] is the new far letter. An end that stands still has a single letter. *)
  Context (states : list X) (start : X -> R) (move : list A -> B -> X -> X -> R).

  Fixpoint reach (s : list A) (f : list B) (x' : X) : R :=
    match s, f with
    | _ :: past, b :: f => \sum_(x <- states) reach past f x * move s b x x'
    | _, _ => start x'
    end.

  (** The strip as a matrix, with the far zigzag as its row. *)
  Definition strip_matrix (f : list B) (s : list A) : R := sum states (reach s f).

  (** The weight of the norm has the positive factor [factor s] for the latest letter of [s]. *)
  Context (factor : list A -> R).

  Fixpoint product_weight (s : list A) : R :=
    match s with [] => 1 | _ :: past => factor s * product_weight past end.

  (** [V s x y] bounds what is still to come after [s], for copies in the states [x] and [y]. *)
  Context (driver : side) (V : list A -> X -> X -> R).

  Definition step_back (near_letters : list A) s x y (b b' : B) : R :=
    \sum_(a <- near_letters) inverse (factor (a :: s))
      * (\sum_(x' <- states) \sum_(y' <- states)
           move (a :: s) b x x' * move (a :: s) b' y y' * V (a :: s) x' y').

  (** The recursion, rounded up: the greatest over far letters of the driver, the sum over the strip's. *)
  Fixpoint bounds_backward (near : list (position A)) (far : list (position B)) : Prop :=
    match near, far with
    | [], [] => True
    | p :: near, q :: far => bounds_backward near far /\
        forall s x y, In s (zigzags near) -> In x states -> In y states ->
          if same_side (owner q) driver
          then forall b b', In b (letters q) -> In b' (letters q) ->
                 step_back (letters p) s x y b b' <= V s x y
          else \sum_(b <- letters q) \sum_(b' <- letters q) step_back (letters p) s x y b b' <= V s x y
    | _, _ => False
    end.

  (** The weights of a step sum to one over what the strip draws, whatever it reads. At the near end it
      draws the letters of the driver's side, and at the far end it reads them. *)
  Definition draws_near (p : position A) (weight : A -> R) : Prop :=
    if same_side (owner p) driver then sum (letters p) weight = 1
    else forall a, In a (letters p) -> weight a = 1.

  Fixpoint stochastic_strip (near : list (position A)) (far : list (position B)) : Prop :=
    match near, far with
    | [], [] => sum states start = 1
    | p :: near, q :: far => stochastic_strip near far /\ forall s x, In s (zigzags near) -> In x states ->
        if same_side (owner q) driver
        then forall b, In b (letters q) -> draws_near p (fun a => sum states (move (a :: s) b x))
        else draws_near p (fun a => \sum_(b <- letters q) sum states (move (a :: s) b x))
    | _, _ => False
    end.

  Hypotheses (Hstart : forall x, 0 <= start x) (Hmove : forall s b x x', 0 <= move s b x x').
  Hypothesis Hfactor : forall s, 0 < factor s.

  Lemma reach_nonnegative s f x : 0 <= reach s f x.
  Proof. revert f x. induction s as [|a s IH]; intros [|b f] x; simpl; nonnegative. Qed.

  Lemma leaving_step q far nu a s :
    act_back (zigzags (q :: far)) strip_matrix nu (a :: s)
    = \sum_(f <- zigzags far) \sum_(x <- states)
        reach s f x * (\sum_(b <- letters q) nu (b :: f) * sum states (move (a :: s) b x)).
  Proof. unfold act_back, strip_matrix. rewrite sum_zigzags. cbn [reach]. rearrange. Qed.

  (** What leaves a strip is again a process. So the sites beyond any depth are one more driver. *)
  Theorem strip_keeps_process near far nu : stochastic_strip near far -> process driver far nu ->
    process driver near (act_back (zigzags far) strip_matrix nu).
  Proof.
    revert far nu. induction near as [|p near IH]; intros [|q far] nu; try easy.
    { unfold act_back, strip_matrix. simpl. intros Htotal ->.
      transitivity (sum states start * 1 + 0); [reflexivity|]. rewrite Htotal. ring. }
    intros [Hpast Hstep] Hnu. pose proof (process_nonnegative _ _ _ Hnu) as Hsign.
    destruct Hnu as (earlier & Hearlier & Hnu).
    exists (act_back (zigzags far) strip_matrix earlier). split; [now apply IH|]. intros s Hs.
    (* Sum over all near letters if the strip draws them, and over the one it reads if not. *)
    assert (Htotal : forall l, (forall weight, draws_near p weight -> sum l weight = 1) ->
      \sum_(a <- l) act_back (zigzags (q :: far)) strip_matrix nu (a :: s)
      = act_back (zigzags far) strip_matrix earlier s).
    { intros l Hl. setoid_rewrite leaving_step. rewrite sum_swap. apply sum_ext. intros f Hf.
      unfold strip_matrix. rewrite sum_swap, sum_mul. apply sum_ext. intros x Hx.
      rewrite <- mul_sum, sum_swap. f_equal. specialize (Hstep s x Hs Hx). specialize (Hnu f Hf).
      destruct (same_side (owner q) driver).
      - rewrite <- (proj2 Hnu). apply sum_ext. intros b Hb. rewrite <- mul_sum, Hl by auto. ring.
      - transitivity (earlier f * 1); [|ring]. rewrite <- (Hl _ Hstep), (sum_swap l), mul_sum.
        apply sum_ext. intros b Hb. now rewrite mul_sum, Hnu. }
    unfold draws_near in Htotal. destruct (same_side (owner p) driver).
    - split; [|now apply Htotal]. intros a _. pose proof reach_nonnegative.
      unfold act_back, strip_matrix. nonnegative.
    - intros a Ha. rewrite <- (Htotal [a]); cbn [sum]; [ring|]. intros weight ->; [ring|exact Ha].
  Qed.

  Lemma product_weight_positive s : 0 < product_weight s.
  Proof.
    induction s; simpl; [|now apply mul_positive]. intros H. apply (Hfactor []).
    apply (le_by _ _ _ (mul_nonnegative _ _ (le_difference _ _ H) (lt_le _ _ (Hfactor [])))). ring.
  Qed.

  (** The sum over the past of both copies, with [value] for their future. *)
  Definition both_copies near far (value : list A -> list B -> list B -> X -> X -> R) : R :=
    \sum_(s <- zigzags near) \sum_(f <- zigzags far) \sum_(f' <- zigzags far)
      \sum_(x <- states) \sum_(y <- states)
        inverse (product_weight s) * reach s f x * reach s f' y * value s f f' x y.

  Lemma both_copies_le near far value value' :
    (forall s f f' x y, In s (zigzags near) -> In f (zigzags far) -> In f' (zigzags far) ->
       In x states -> In y states -> value s f f' x y <= value' s f f' x y) ->
    both_copies near far value <= both_copies near far value'.
  Proof.
    intros H. do 5 (apply sum_le; intros ? ?). apply mul_le_left; [|auto].
    auto using mul_nonnegative, inverse_nonnegative, product_weight_positive, reach_nonnegative.
  Qed.

  Lemma both_copies_step p q near far (nu : list B -> R) :
    both_copies (p :: near) (q :: far) (fun s f f' x y => nu f * nu f' * V s x y)
    = both_copies near far (fun s f f' x y => \sum_(b <- letters q) \sum_(b' <- letters q)
        nu (b :: f) * nu (b' :: f') * step_back (letters p) s x y b b').
  Proof.
    unfold both_copies, step_back. rewrite sum_zigzags. apply sum_ext. intros s _. etransitivity.
    - eapply sum_ext. intros a _. rewrite sum_zigzags. do 2 (eapply sum_ext; intros ? _).
      rewrite sum_zigzags. cbn [product_weight reach].
      rewrite inverse_mul by auto using product_weight_positive. reflexivity.
    - rearrange.
  Qed.

  Lemma both_copies_bounded near far nu : bounds_backward near far -> process driver far nu ->
    both_copies near far (fun s f f' x y => nu f * nu f' * V s x y)
    <= \sum_(x <- states) \sum_(y <- states) start x * start y * V [] x y.
  Proof.
    revert far nu. induction near as [|p near IH]; intros [|q far] nu; try easy.
    - intros _ Hnu. apply le_equal. unfold both_copies.
      change (zigzags (A := ?T) []) with (tuples (@nil T) 0).
      rewrite !sum_tuples_zero, Hnu. do 2 (apply sum_ext; intros ? _). cbn [reach product_weight].
      replace (inverse 1) with (1 * inverse (1 : R)) by ring.
      rewrite (field_inverse 1 (product_weight_positive [])). ring.
    - intros [Hpast HV] (earlier & Hearlier & Hnu).
      rewrite both_copies_step, <- (IH far earlier) by assumption.
      apply both_copies_le. intros s f f' x y Hs Hf Hf' Hx Hy. specialize (HV s x y Hs Hx Hy).
      pose proof (Hnu f Hf) as Hfirst. pose proof (Hnu f' Hf') as Hsecond. clear Hnu.
      destruct (same_side (owner q) driver).
      + destruct Hfirst as [Hfirst <-], Hsecond as [Hsecond <-].
        transitivity (\sum_(b <- letters q) \sum_(b' <- letters q) nu (b :: f) * nu (b' :: f') * V s x y).
        * do 2 (apply sum_le; intros ? ?). apply mul_le_left; [nonnegative|auto].
        * apply le_equal. rearrange.
      + etransitivity; [|apply mul_le_left; [|exact HV]; eauto using mul_nonnegative, process_nonnegative].
        apply le_equal. do 2 (rewrite mul_sum; apply sum_ext; intros ? ?). now rewrite Hfirst, Hsecond.
  Qed.

  Theorem two_copies near far nu : bounds_backward near far ->
    (forall s x y, In s (zigzags near) -> In x states -> In y states -> 1 <= V s x y) ->
    process driver far nu ->
    square_norm (zigzags near) (dual product_weight) (act_back (zigzags far) strip_matrix nu)
    <= \sum_(x <- states) \sum_(y <- states) start x * start y * V [] x y.
  Proof.
    intros HV Hlast Hnu. rewrite <- (both_copies_bounded near far nu HV Hnu).
    transitivity (both_copies near far (fun _ f f' _ _ => nu f * nu f' * 1)).
    - apply le_equal. unfold square_norm, dual, act_back, strip_matrix, both_copies. rearrange.
    - apply both_copies_le. intros. apply mul_le_left; eauto using mul_nonnegative, process_nonnegative.
  Qed.
End Copies.
